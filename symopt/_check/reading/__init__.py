"""From a document to the script that the judges read."""

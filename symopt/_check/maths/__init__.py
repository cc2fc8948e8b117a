"""The mathematics that the judges rest on. Nothing here knows about documents or wording."""

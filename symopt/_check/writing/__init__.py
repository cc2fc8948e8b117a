"""Reports in each format. A submission's text and file name stay text in all of them."""

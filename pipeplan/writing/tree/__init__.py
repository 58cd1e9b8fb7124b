"""One pipe's renewal tree, in words and as a picture."""

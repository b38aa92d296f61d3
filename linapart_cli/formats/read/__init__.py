"""One reader for each container. It yields the cells of a file and the text between them."""

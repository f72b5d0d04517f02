"""From a file or a Python object to rows of cells, one module for each format."""

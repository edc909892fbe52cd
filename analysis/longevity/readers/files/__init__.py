"""From bytes to rows of cells, for each type of file."""

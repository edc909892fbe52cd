"""One package for each chapter: its declaration and its exhibits."""

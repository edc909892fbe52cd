"""One module for each chapter, holding its declaration as `CHAPTER`."""

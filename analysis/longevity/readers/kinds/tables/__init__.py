"""From the figures in a file to a life table that can be trusted."""

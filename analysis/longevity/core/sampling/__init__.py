"""High quantiles from few paths: normal draws are shifted towards the loss, and paths weighted."""

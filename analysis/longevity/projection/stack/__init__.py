"""Model averaging: a mixture of models, weighted by their scores out of sample."""

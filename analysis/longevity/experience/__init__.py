"""Portfolio mortality relative to the population's."""

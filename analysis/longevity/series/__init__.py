"""Time series: the processes that indices and factors follow."""

"""Benchmarks: `python -m benchmarks`. Each module here with a `measure()` is one of them."""

"""Prices of longevity risk: survivor bonds, q-forwards and risk-neutral values."""

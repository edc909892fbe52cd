"""How good a model is: fit, backtests, robustness and plausibility."""

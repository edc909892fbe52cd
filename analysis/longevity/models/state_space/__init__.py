"""The state-space model: a Kalman filter on a smooth Poisson surface."""

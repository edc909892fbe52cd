"""Projections of the age-period-cohort family, Lee-Carter and Li-Lee."""

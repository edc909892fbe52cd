# The Dutch setting of van Wijk (2012). `longevity init DIR --thesis` writes it with its curve and
# portfolio. Add the two files for the Netherlands from the Human Mortality Database (period data,
# 1x1), which may not be passed on.
format: 1
title: Longevity risk in the Dutch setting of van Wijk (2012)
version: "1.0"
valuation_date: 2012-01-01
seed: 2012
currency: EUR

inputs:
  deaths:
    path: Deaths_1x1.txt
    source: Human Mortality Database, the Netherlands
  exposures:
    path: Exposures_1x1.txt
    source: Human Mortality Database, the Netherlands
  # The thesis's portfolio and its experience are private. This portfolio is of about the same size,
  # and is valued on the population's mortality, so the capital will not match table 5.1.
  portfolio:
    path: portfolio.csv
    source: Simulated from stated parameters
    synthetic: true
  curve:
    path: curve.csv
    date: 2012-06-30
    source: De Nederlandsche Bank, as printed in van Wijk (2012), table D.1

population:
  ages: 0-98
  last_year: 2009
  start_years: [1970, 1975, 1980, 1985, 1990]
  smoothing: polynomial
  bootstrap: residual
  jump_off: observed
  bootstraps: 10000
  paths: 5000
  report_year: 2060

valuation:
  retirement_age: 65
  partner: at-death
  future_rates: constant
  regime: eu-2016

capital:
  paths: 5000
  age_shifts: [-10, 10]

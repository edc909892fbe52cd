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

# Period life expectancies at 0 and 65 from the thesis's tables 3.1 and 3.2. For RIVM's women at 65
# its text gives 24.2.
models:
  published:
    - {source: AG2010, year: 2060, male: {0: 85.90, 65: 22.21}, female: {0: 87.57, 65: 23.86}}
    - {source: CBS 2010, year: 2060, male: {0: 84.5, 65: 21.7}, female: {0: 87.4, 65: 24.2}}
    - {source: PLT 2010, year: 2058, male: {0: 86.45, 65: 22.86}, female: {0: 88.17, 65: 24.97}}
    - {source: RIVM 2010, year: 2050, male: {0: 83.8, 65: 21.1}, female: {0: 88.1, 65: 24.6}}
    - {source: van Wijk 2012, year: 2060, male: {0: 85.52, 65: 21.93}, female: {0: 87.25, 65: 24.15}}

valuation:
  retirement_age: 65
  partner: at-death
  future_rates: constant
  regime: eu-2016

capital:
  paths: 5000
  age_shifts: [-10, 10]

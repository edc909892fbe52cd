# A study: the inputs and settings of one report. Paths are relative to this file.
# Every setting and its default is listed in docs/settings.md.
format: 1
title: Longevity risk of a synthetic Danish pension portfolio
version: "1.0"
valuation_date: 2012-12-31  # a 31 December or a 1 January
seed: 2012
currency: EUR

# An input is a path, or a mapping with `path` and how to read it. Remove one, and the chapters
# that need it are left out. When you put in a file of your own, rewrite its `source` and drop
# `synthetic`.
inputs:
  population:
    path: population.csv
    source: Statistics Denmark, as the data set M.dk of the R package Epi
  # Or, in its place, two files of the Human Mortality Database:
  # deaths: Deaths_1x1.txt
  # exposures: Exposures_1x1.txt
  experience:
    path: experience.csv
    source: Simulated from stated parameters
    synthetic: true
  portfolio:
    path: portfolio.csv
    source: Simulated from stated parameters
    synthetic: true
  curve:
    path: curve.csv
    date: 2012-06-30
    source: De Nederlandsche Bank, as printed in van Wijk (2012), table D.1
  # Or EIOPA's workbook as downloaded, or one rate:
  # curve: {path: EIOPA_RFR_20251231_Term_Structures.xlsx, name: Euro}
  # curve: {flat: 0.03}
  other_curves:
    EIOPA euro, August 2022:
      path: eiopa_eur_2022-08-31.csv
      date: 2022-08-31
      source: EIOPA, without volatility adjustment, as reproduced in the Python package lifelib
  sector:  # all insurers together, for the level of the Danish benchmark
    path: sector.csv
    source: Simulated from the national data with stated parameters
    synthetic: true
  # The Danish supervisor's published tables, in place of the rebuilt benchmark:
  # benchmark_level: Benchmark_doedelighed2012.csv
  # benchmark_trend: Benchmark_levetidsforbedringer2012.csv
  # A best-estimate table of your own, for the standard formula:
  # table: table.csv

# What is not set here has the default of the study's format.
population:
  # model: state-space  # or lee-carter, plat, ag2024 and others
  # ages: 0-98
  # start_years: [1974, 1978, 1983, 1988, 1993]
  # paths: 5000  # for each start year

experience:
  relation: log-linear  # or age-effect, polynomial, stochastic
  # weights: poisson  # or equal, deaths

valuation:
  retirement_age: 65
  partner: at-death  # or joint-life
  future_rates: forward  # or constant
  # regime: eu-2027  # by default the EU's on the valuation date

capital:
  paths: 5000
  age_shifts: [-10, 10]

danish:  # built if the study gives a sector or the supervisor's tables, or with `include: true`
  updates: 10000
  # benchmark_year: 2012  # the year of benchmark_level

groups:
  # A made-up panel of this many men in three salary classes. Remove it from a study of your own;
  # inputs.panel, inputs.groups or a `group` column in the experience take its place.
  synthetic_panel: 660000

prices:
  # Illustrative q-forward quotes that pay this Sharpe ratio. Remove it from a study of your own,
  # or put real quotes in its place:
  sharpe_ratio: 0.25
  # quotes:
  #   - {sex: male, age: 65, maturity: 10, rate: 0.0118}

# What only the firm can write. The report lists as outstanding whatever is missing here.
report:
  scope: |
    This is the example study. It shows the method on real Danish population data and a
    synthetic portfolio, and describes no real insurer.
  # firm:
  # logo: logo.png
  # authors: []
  # reviewers: []
  # governance:
  # change_policy:
  # data_quality:
  # assumptions:
  # limitations:
  # changes:

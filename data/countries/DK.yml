# A Danish study: the inputs and settings of one report. Paths are relative to this file.
# Every setting and its default is listed in docs/settings.md, and each file's columns in
# docs/inputs.md. `longevity check` lists the files that are still missing.
format: 2
title: Longevity risk report
version: "1.0"
valuation_date: ${year}-12-31
seed: 1
currency: DKK

# `source` says from whom to get a file, and the report prints it: correct it if yours differs.
# Remove an input, and the chapters that need it are left out.
inputs:
  deaths:
    path: Deaths_1x1.txt
    source: Human Mortality Database, deaths of Denmark by single age and year
  exposures:
    path: Exposures_1x1.txt
    source: Human Mortality Database, exposures of Denmark by single age and year
  benchmark_level:
    path: Benchmark_doedelighed.csv
    source: Finanstilsynet, the latest benchmark of current mortality
  benchmark_trend:
    path: Benchmark_levetidsforbedringer.csv
    source: Finanstilsynet, the latest benchmark of improvements
  experience:
    path: experience.csv
    source: The firm's administration, deaths and exposures of recent years
  portfolio:
    path: portfolio.csv
    source: The firm's administration, pensions at the valuation date
  curve:
    path: EIOPA_RFR_${year}1231_Term_Structures.xlsx
    name: Denmark
    volatility_adjustment: false
    source: EIOPA, risk-free interest rate term structures

danish:
  # benchmark_year:  # the year in the title of benchmark_level

# Usual conventions: hold them against your own policies.
valuation:
  frequency: 12
  timing: advance
  age_basis: exact
  retirement_age: 67  # for rows without one of their own
  partner: at-death
  partner_age_gap: 3
  partner_frequency: 1  # the chance of a partner, for rows without a known one
  # regime: eu-2027  # by default the EU's on the valuation date

# What only the firm can write. The report lists as outstanding whatever is missing here.
report:
  # firm:
  # logo: logo.png
  # authors: []
  # reviewers: []
  # scope:
  # governance:
  # change_policy:
  # data_quality:
  # assumptions:
  # limitations:
  # changes:

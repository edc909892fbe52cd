# A British study: the inputs and settings of one report. Paths are relative to this file.
# Every setting and its default is listed in docs/settings.md, and each file's columns in
# docs/inputs.md. `longevity check` lists the files that are still missing.
format: 2
title: Longevity risk report
version: "1.0"
valuation_date: ${year}-12-31
seed: 1
currency: GBP

# `source` says from whom to get a file, and the report prints it: correct it if yours differs.
# Remove an input, and the chapters that need it are left out.
inputs:
  deaths:
    path: Deaths_1x1.txt
    source: Human Mortality Database, deaths of the United Kingdom by single age and year
  exposures:
    path: Exposures_1x1.txt
    source: Human Mortality Database, exposures of the United Kingdom by single age and year
  table:  # sex, age, q
    path: base_table.csv
    source: The firm's base table, such as one licensed from the Institute and Faculty of Actuaries
  improvements:  # sex, age, and a column for each year
    path: improvements.csv
    base_year: 2017  # the year to which the base table applies: set it
    source: The firm's table of improvements by age and year
  experience:
    path: experience.csv
    source: The firm's administration, deaths and exposures of recent years
  portfolio:
    path: portfolio.csv
    source: The firm's administration, pensions at the valuation date
  curve:  # maturity, rate: the sterling column of the published workbook
    path: curve.csv
    date: ${year}-12-31
    source: Bank of England (Prudential Regulation Authority), risk-free rates for sterling

# Usual conventions: hold them against your own policies.
valuation:
  frequency: 12
  timing: advance
  age_basis: exact
  retirement_age: 65  # for rows without one of their own
  partner: joint-life
  partner_age_gap: 3
  partner_frequency: 1  # the chance of a partner, for rows without a known one
  regime: uk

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

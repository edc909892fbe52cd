# A Dutch study: the inputs and settings of one report. Paths are relative to this file.
# Every setting and its default is listed in docs/settings.md, and each file's columns in
# docs/inputs.md. `longevity check` lists the files that are still missing.
format: 2
title: Longevity risk report
version: "1.0"
valuation_date: ${year}-12-31
seed: 1
currency: EUR

# `source` says from whom to get a file, and the report prints it: correct it if yours differs.
# Remove an input, and the chapters that need it are left out.
inputs:
  deaths:
    path: Deaths_1x1.txt
    source: Human Mortality Database, deaths of the Netherlands by single age and year
  exposures:
    path: Exposures_1x1.txt
    source: Human Mortality Database, exposures of the Netherlands by single age and year
  references:
    Europe:  # sex, age, year, deaths, exposure: the total of all 14, the Netherlands included
      path: europe.csv
      source: Human Mortality Database and Eurostat, the 14 countries of AG2024 at ages 0-90 from 1970
  # The published parameters, in place of a fit to `references`: see docs/methods/ag.md.
  # ag_parameters: parameters.csv
  table:  # the best estimate; without it, the model's own table is
    male:
      path: AG2024_male.csv
      source: Koninklijk Actuarieel Genootschap, Prognosetafel AG2024 for men
    female:
      path: AG2024_female.csv
      source: Koninklijk Actuarieel Genootschap, Prognosetafel AG2024 for women
  experience:
    path: experience.csv
    source: The firm's administration, deaths and exposures of recent years
  portfolio:
    path: portfolio.csv
    source: The firm's administration, pensions at the valuation date
  curve:
    path: EIOPA_RFR_${year}1231_Term_Structures.xlsx
    name: Euro
    volatility_adjustment: false
    source: EIOPA, risk-free interest rate term structures

population:
  model: ag2024  # its scenarios are centred on the table

experience:
  against: population  # the table has too few past years to fit the factors against
  relation: polynomial  # a factor for each age, the same in every year, so the table keeps its trend

# Usual conventions: hold them against your own policies.
valuation:
  frequency: 12
  timing: average
  age_basis: exact
  retirement_age: 68  # for rows without one of their own
  partner: dutch  # unspecified until retirement, specified after it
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

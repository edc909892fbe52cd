# A study: the inputs and settings of one report. Paths are relative to this file.
# Every setting and its default is listed in docs/settings.md.
format: 2
title: Longevity risk of a synthetic Danish pension fund
version: "1.0"
valuation_date: 2012-06-30  # any day; only the years that ended before it are fitted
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
  experience:  # deaths and exposures by year, age and sex; or `records:`, a row for each member
    path: experience.csv
    source: Simulated from stated parameters
    synthetic: true
  portfolio:  # a row for each policy or age group, with its yearly pension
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
  other_curves:  # the portfolio is valued on these too
    Flat 4%: {flat: 0.04}
    # EIOPA euro, August 2022: {path: eiopa_eur_2022-08-31.csv, date: 2022-08-31}
  sector:  # all insurers together, for the level of the Danish benchmark
    path: sector.csv
    source: Simulated from the national data with stated parameters
    synthetic: true
  # The Danish supervisor's published tables, in place of the rebuilt benchmark:
  # benchmark_level: Benchmark_doedelighed2012.csv
  # benchmark_trend: Benchmark_levetidsforbedringer2012.csv
  # A best-estimate table of your own, as the basis of every figure:
  # table: table.csv

# What is not set here has the default of the study's format.
population:
  # model: state-space  # or lee-carter, plat, ag2024 and others
  # ages: 0-98

experience:
  relation: log-linear  # or age-effect, polynomial, stochastic
  # credibility: true  # for a small fund

valuation:
  frequency: 12  # payments a year
  timing: advance  # or arrears, average
  retirement_age: 65  # for rows without one of their own
  partner: at-death  # or joint-life, dutch
  # partner_frequency: {65: 0.8, 95: 0.3}  # the chance of a partner, by the member's age
  # indexation: 0.02
  # expense_share: 0.01
  # regime: eu-2027  # by default the EU's on the valuation date

capital:
  reported: one-year  # the SCR that the firm reports: standard-formula, one-year or run-off
  age_shifts: [-10, 10]  # the portfolio is also valued this many years older

danish:  # built if the study gives a sector or the supervisor's tables, or with `include: true`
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

review:
  # previous_run: runs/last-year  # for the analysis of change

# What only the firm can write. The report lists as outstanding whatever is missing here.
report:
  # logo: logo.png
  firm: Example Pension Fund (made up)
  authors: [The actuarial function]
  reviewers: [The risk management function]
  scope: |
    This is an example: the fund is made up, and so are its members and the texts that a firm
    would write. The Danish population data and the discount curve are real.

    The fund is closed. It pays monthly old-age pensions from age 65 and partners' pensions,
    without indexation. We use the model to set the best estimate and the capital for
    longevity risk.
  governance: |
    In this made-up fund the actuarial function owns and runs the model. The risk management
    function validates it each year, and the board approves its use.
  change_policy: |
    In this made-up fund a change is major if it replaces the projection model, or moves the
    best estimate by more than 1% or the capital by more than 5%. The board approves a major
    change. The actuarial function approves a minor one, and lists it in the next report.
  data_quality: |
    The policies and their deaths are simulated together, so they are complete and agree with
    each other. A real firm would describe here how it reconciles them with its administration.
  assumptions: |
    Members with larger pensions live longer, so we measure experience by amounts. The policies
    do not name partners. We assume that every member with a partner's pension leaves a partner,
    which is prudent.
  limitations: |
    The members are simulated from national death rates, so their experience cannot show that a
    real fund follows the nation's trend. No partner joins the simulated fund when a member dies,
    so an analysis of change shows a release under the portfolio. Amounts are in euros, and the
    curve is a Dutch one.
  changes: |
    This made-up fund has not changed its methods.

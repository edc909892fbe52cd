"""The first belief, what it predicts, and what the portfolio's deaths have made of it."""

from __future__ import annotations

import numpy as np

from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PEOPLE, PLAIN, TEXT, number, percent
from longevity.exhibits.tables import Table, Value
from longevity.learning.cohort import Cohort
from longevity.learning.history import History
from longevity.learning.poisson_gamma import GammaLaw


def first_belief(
    prior: GammaLaw, cohort: Cohort, sizes: tuple[int, ...], *, own_table: bool
) -> Findings:
    """The prior, and one cohort's deaths in the first year under each model."""
    found = Findings()
    found.result("prior.shock", prior.shock, formats.exact_percent(prior.shock))
    found.result("prior.variation", prior.variation, percent(2))
    found.phrase("prior.weight", COUNT(prior.beta))
    found.phrase("cohort_name", f"{PEOPLE[cohort.sex]} aged {cohort.age}")
    found.phrase("table", "our own life table" if own_table else "our projected best estimate")
    rows: list[list[Value]] = [
        [COUNT(size), name, deaths.mean, deaths.deviation, deaths.lower, deaths.upper]
        for size in sorted(set(sizes))
        for name, deaths in cohort.predictions(size, prior).items()
    ]
    columns = [("Lives", TEXT), ("Model", TEXT), ("Mean", number(1))]
    columns += [("Standard deviation", number(2)), ("Lower 95%", COUNT), ("Upper 95%", COUNT)]
    caption = f"Deaths in {cohort.year} among {PEOPLE[cohort.sex]} aged {cohort.age}, by model."
    note = "All have the mean of the first belief. The Poisson model takes that mean as certain."
    found.show("predictions", Table(caption, columns, rows, note, grouped=1))
    return found


def history(past: History | None, laws: list[GammaLaw], *, has_experience: bool) -> Findings:
    """Each year's deaths against their prediction, and the shock after them."""
    found = Findings()
    found.flag("experience", past is not None)
    found.flag("in_sample", past and past.in_sample)
    found.flag("by_amounts", past and past.basis == "amounts")
    found.flag("uncovered", past is None and has_experience)
    if past is None:
        return found
    rows: list[list[Value]] = []
    missed = []
    for n, year in enumerate(past.years):
        foreseen, after = laws[n].predict(past.expected[n]), laws[n + 1]
        deaths = [past.expected[n], foreseen.mean, foreseen.lower, foreseen.upper, past.deaths[n]]
        rows.append([year, *deaths, after.shock, after.variation])
        missed.append(not foreseen.lower <= round(past.deaths[n]) <= foreseen.upper)
    names = ("Expected", "Predicted", "Lower 95%", "Upper 95%", "Actual")
    columns = [("Year", PLAIN), *((name, COUNT) for name in names)]
    columns += [("Updated shock", percent(1)), ("Variation of Z", percent(1))]
    caption = "Our deaths against their prediction, and the belief after each year."
    note = "Expected deaths have no shock; predicted ones follow the belief of the year before."
    found.show("history", Table(caption, columns, rows, note))
    found.phrase("period", formats.span(past.years))
    found.phrase("missed", f"{np.sum(missed)} of {len(missed)}")
    found.result("actual_to_expected", past.deaths.sum() / past.expected.sum(), percent(1))
    found.result("updated.shock", laws[-1].shock, percent(1))
    found.result("updated.variation", laws[-1].variation, percent(1))
    found.flag("reversed", laws[-1].shock < 0)
    return found

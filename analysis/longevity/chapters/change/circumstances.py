"""Which run the walk starts from, and what passed since."""

from __future__ import annotations

from longevity.capital.change import EarlierRun
from longevity.capital.passing_time import Passage
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import listing, long_date, number, percent, span


def earlier_run(run: EarlierRun) -> Findings:
    """Which run the walk starts from."""
    found = Findings()
    found.result("previous_run", run.id)
    found.phrase("previous_version", run.version)
    found.phrase("since", long_date(run.valuation_date))
    if run.draft:
        found.warn("The analysis of change starts from a draft, whose simulations were cut short.")
    if run.synthetic:
        found.phrase("previous_synthetic", listing(run.synthetic))
    found.flag("previous_synthetic", run.synthetic)
    return found


def passing_time(passage: Passage | None, currency: str) -> Findings:
    """The time between the valuations, with its payments and deaths."""
    found, deaths = Findings(), passage and passage.deaths
    found.flag("time", passage)
    found.flag("deaths", deaths and deaths.expected)
    if passage:
        found.result("time.years", passage.years, number(2, "years"))
        found.amount("time.payments", passage.paid, currency)
        found.amount("time.payments_value", passage.paid_value, currency)
    if deaths and deaths.expected:
        found.result("time.actual_to_expected", deaths.actual / deaths.expected, percent(0))
        found.result("time.observed_share", deaths.share, percent(0))
        found.phrase("death_years", span(deaths.years))
        found.phrase("death_basis", "amounts" if deaths.by_amounts else "lives")
        found.flag("deaths_in_part", deaths.share < 1 - 1e-9)
    return found

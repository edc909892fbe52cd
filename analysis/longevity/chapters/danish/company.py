"""The company's test against the benchmark, step by step."""

from __future__ import annotations

import numpy as np

from longevity.core.arrays import runs
from longevity.danish.company import Company
from longevity.danish.regression import SEQUENCE, steps_taken
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import AGE
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, P_VALUE, PEOPLE, TEXT, number, percent
from longevity.exhibits.tables import Table, Value
from longevity.valuation.wording import in_prose

_HYPOTHESES = ("β₁ = β₂ = β₃ = 0", "β₂ = β₃ = 0", "β₃ = 0", "Full model")
_OUTCOMES = (
    "the benchmark",
    "an adjustment below age 60",
    "an adjustment below age 80",
    "an adjustment below age 100",
)
_BAND = 5
_FEWEST_SHOWN = 5.0


def benchmark_test(company: Company) -> Findings:
    """The tests that were made, the coefficients that follow, and the resulting factors."""
    found, years = Findings(), company.years
    found.flag("experience", True)
    found.result("test_window", formats.span(years))
    found.phrase("significance", formats.percent_text(company.significance))
    if len(years) < company.window:
        found.warn(
            f"The benchmark test takes {company.window} years of experience, but the company has "
            f"{len(years)}. The test uses those, and the unsystematic stress allows for it."
        )
    steps: list[list[Value]] = []
    estimates: list[list[Value]] = []
    outcomes = []
    for s, sex in enumerate(company.sexes):
        if not company.observed(s):
            found.warn(f"There is no experience for {PEOPLE[sex]}: they get the Danish benchmark.")
            continue
        free = int(company.regressions[s].chosen(company.significance)[0])
        found.warn(_doubt(company, s, free))
        free *= company.estimable(s)
        found.result(f"free_coefficients.{sex}", free, COUNT)
        for n, value in enumerate(company.beta()[s], start=1):
            found.result(f"beta.{sex}.{n}", value, number(4))
        outcomes.append(f"{_OUTCOMES[free]} for {PEOPLE[sex]}")
        steps += _steps(company, s)
        estimates += _estimates(company, s)
    found.phrase("test_outcome", formats.listing(outcomes))
    columns = [("Sex", TEXT), ("Step", COUNT), ("Hypothesis", TEXT), ("Against", TEXT)]
    columns += [("χ²", number(2)), ("Degrees of freedom", COUNT), ("p", P_VALUE), ("Result", TEXT)]
    found.show("tests", Table("The likelihood-ratio tests, in order.", columns, steps, grouped=1))
    columns = [("Sex", TEXT), ("Mortality", TEXT), *((f"β{n}", number(4)) for n in "₁₂₃")]
    columns += [("Deaths", COUNT), ("Expected", number(1)), ("Actual / expected", percent(1))]
    caption = "The coefficients, and the deaths that each mortality expects."
    found.show("coefficients", Table(caption, columns, estimates, grouped=1))
    found.show("factors", _factors(company))
    return found


def _doubt(company: Company, s: int, free: int) -> str | None:
    people = PEOPLE[company.sexes[s]]
    if not company.estimable(s):
        verdict = "is rejected, but nothing can be estimated" if free else "is not rejected"
        return (
            f"The experience has no deaths of {people} below age 100, against "
            f"{company.expected[s].sum():,.1f} expected. The Danish benchmark {verdict}, so they "
            "keep it. Check the data."
        )
    if (ages := company.vanishing(s, company.beta()[s])).size:
        return (
            f"No {people} died at the ages {in_prose(runs(ages))}, so the benchmark test's "
            "estimate of their mortality there is zero. That overstates the value of their "
            "pensions."
        )
    return None


def _steps(company: Company, s: int) -> list[list[Value]]:
    fits, people = company.regressions[s], PEOPLE[company.sexes[s]].capitalize()
    p_values, degrees = fits.p_values()[:, 0], fits.degrees()
    rejected = p_values < company.significance
    rows: list[list[Value]] = []
    for n, (null, alternative) in enumerate(SEQUENCE[: steps_taken(rejected)]):
        verdict = "Rejected" if rejected[n] else "Accepted" if degrees[n] else "No data"
        test = [fits.statistics()[n, 0], degrees[n], p_values[n] if degrees[n] else None]
        rows.append([people, n + 1, _HYPOTHESES[null], _HYPOTHESES[alternative], *test, verdict])
    return rows


def _estimates(company: Company, s: int) -> list[list[Value]]:
    deaths, by_age = company.deaths[s].sum(), company.expected[s].sum(axis=1)
    people = PEOPLE[company.sexes[s]].capitalize()
    rows: list[list[Value]] = [
        [people, "Benchmark", 0.0, 0.0, 0.0, deaths, by_age.sum(), deaths / by_age.sum()]
    ]
    for name, tested in (("Full model", False), ("After the tests", True)):
        beta = company.beta(tested=tested)[s]
        expected = company.factors(company.ages, tested=tested)[s] @ by_age
        unbounded = company.vanishing(s, beta).size
        shown = ["Unbounded" if unbounded and abs(value) > 5 else value for value in beta]
        rows.append([people, name, *shown, deaths, expected, deaths / expected])
    return rows


def _factors(company: Company) -> Chart:
    chart = Chart(
        "The company's mortality as a share of the benchmark's. Observations are bands of "
        f"{_BAND} ages with at least {_FEWEST_SHOWN:g} expected deaths.",
        "Observed and fitted ratios of company to benchmark mortality against age, by sex.",
        AGE,
        Axis("Share of the benchmark", percent()),
        height=2.0,
    )
    band = company.ages // _BAND
    for s, sex in enumerate(company.sexes):
        if not company.observed(s):
            continue
        panel, due = chart.panel_for(sex), company.expected[s].sum(axis=1)
        sums = np.array(
            [np.bincount(band, v) for v in (due, due * company.ages, company.deaths[s].sum(axis=1))]
        )
        expected, aged, died = sums[:, sums[0] >= _FEWEST_SHOWN]
        panel.rule(y=1.0)
        if expected.size:
            panel.points(aged / expected, died / expected, "Observed", 3)
        ages = company.ages[due > 0]
        panel.line(ages, company.factors(ages)[s], "After the tests", 0)
        panel.line(ages, company.factors(ages, tested=False)[s], "Full model", 1)
    return chart

"""The company's test against the benchmark, step by step."""

from __future__ import annotations

import numpy as np

from longevity.core.arrays import Floats, runs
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
_FIT_LEVEL = 0.05


def benchmark_test(company: Company) -> Findings:
    """The tests that were made, the coefficients that follow, and the resulting factors."""
    found, years = Findings(), company.years
    found.flag("experience", True)
    found.result("test_window", formats.span(years))
    found.phrase("significance", formats.percent_text(company.significance))
    if len(years) < company.window:
        found.warn(
            f"The benchmark test takes {company.window} years of experience, but we have "
            f"{len(years)}. The test uses those, and the unsystematic stress allows for it."
        )
    steps: list[list[Value]] = []
    estimates: list[list[Value]] = []
    outcomes: dict[str, list[str]] = {}
    coefficients, ratios = {}, []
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
        outcomes.setdefault(_OUTCOMES[free], []).append(PEOPLE[sex])
        coefficients[s] = free
        ratio = formats.share(company.deaths[s].sum(), _modelled(company, s).sum())
        ratios.append(f"{percent(1)(ratio)} for {PEOPLE[sex]}")
        steps += _steps(company, s)
        estimates += _estimates(company, s)
    said = (f"{outcome} for {formats.listing(people)}" for outcome, people in outcomes.items())
    found.phrase("test_outcome", ", and to ".join(said))
    found.phrase("actual_to_model", formats.listing(ratios))
    _test_fit(found, company, coefficients)
    columns = [("Sex", TEXT), ("Step", COUNT), ("Hypothesis", TEXT), ("Against", TEXT)]
    columns += [("χ²", number(2)), ("Degrees of freedom", COUNT), ("p", P_VALUE), ("Result", TEXT)]
    found.show("tests", Table("The likelihood-ratio tests, in order.", columns, steps, grouped=1))
    columns = [("Sex", TEXT), ("Mortality", TEXT), *((f"β{n}", number(4)) for n in "₁₂₃")]
    columns += [("Deaths", COUNT), ("Expected", number(1)), ("Actual / expected", percent(1))]
    caption = "The coefficients, and the deaths that each mortality expects."
    found.show("coefficients", Table(caption, columns, estimates, grouped=1))
    found.show("factors", _factors(company))
    return found


def _modelled(company: Company, s: int) -> Floats:
    """The deaths [age] that the model mortality expects."""
    return np.asarray(company.factors(company.ages)[s] * company.expected[s].sum(axis=1))


def _test_fit(found: Findings, company: Company, coefficients: dict[int, int]) -> None:
    """Pearson's test of the model mortality, which has so many `coefficients` for each sex."""
    from scipy.special import chdtrc

    statistic, degrees = 0.0, 0
    for s, free in coefficients.items():
        by_age = _modelled(company, s), company.deaths[s].sum(axis=1)
        sums = np.array([np.bincount(company.ages // _BAND, each) for each in by_age])
        expected, died = sums[:, sums[0] >= _FEWEST_SHOWN]
        if len(expected) > free:
            statistic += np.sum((died - expected) ** 2 / expected)
            degrees += len(expected) - free
    found.flag("fit_tested", degrees)
    if not degrees:
        return
    p_value = float(chdtrc(degrees, statistic))
    passed, text = p_value >= _FIT_LEVEL, P_VALUE(p_value)
    text = f"p {text}" if text.startswith("<") else f"p = {text}"
    found.result("fit.p_value", p_value, P_VALUE)
    found.phrase("fit_p", text)
    found.phrase("fit_verdict", "does not reject" if passed else "rejects")
    criterion = "Our deaths by age agree with it: chi-squared test at 5%"
    found.test("fit", "Mortality from the Danish test", criterion, text, passed=passed)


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
    for name, tested in (("Full model", False), ("Model mortality", True)):
        beta = company.beta(tested=tested)[s]
        expected = company.factors(company.ages, tested=tested)[s] @ by_age
        unbounded = company.vanishing(s, beta).size
        shown = ["Unbounded" if unbounded and abs(value) > 5 else value for value in beta]
        rows.append([people, name, *shown, deaths, expected, deaths / expected])
    return rows


def _factors(company: Company) -> Chart:
    chart = Chart(
        f"Our mortality as a share of the benchmark's, observed in bands of {_BAND} ages with at "
        f"least {_FEWEST_SHOWN:g} expected deaths.",
        "Observed and fitted ratios of company to benchmark mortality against age, by sex.",
        AGE,
        Axis("Share of the benchmark", percent()),
        height=1.8,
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
        panel.line(ages, company.factors(ages)[s], "Model mortality", 0)
        panel.line(ages, company.factors(ages, tested=False)[s], "With all three coefficients", 1)
    return chart

"""The whole stress, in years of life and in capital: Jarner and Møller's tables 1 and 3."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from longevity.chapters.danish.systematic import GAIN, STRESS, draw_gain, draw_uniform
from longevity.core.arrays import Floats
from longevity.core.quantiles import Estimate
from longevity.danish.benchmark import Benchmark
from longevity.danish.calibration import PUBLISHED, Calibration
from longevity.danish.stresses import OWN, PAPER, STANDARD, StressCost, expectancy_gains
from longevity.danish.unsystematic import Rule, Unsystematic
from longevity.exhibits import formats
from longevity.exhibits.charts import Chart
from longevity.exhibits.fans import AGE
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import PEOPLE, PLAIN, TEXT, number, percent
from longevity.exhibits.money import Money
from longevity.exhibits.tables import Table, Value
from longevity.valuation.margin import REGIMES, Regime
from longevity.valuation.wording import rules_of

_AGES = (20, 40, 60, 80)
_KEYS = {OWN: "own", PAPER: "published", STANDARD: "standard"}


def whole_stress(
    benchmark: Benchmark, fitted: Calibration, own: Unsystematic | None, rule: Rule, *, unisex: bool
) -> Findings:
    """The parts of the stress, and what they add to life expectancy on the benchmark."""
    found = Findings()
    poisson = own.ratio.stress if own else None
    people = [PEOPLE[sex] for sex in benchmark.sexes]
    parts = {"": fitted.unisex} if unisex else dict(zip(people, fitted.stress, strict=True))
    for n, key in enumerate(("level", "trend")):
        texts = (STRESS(part[n]) + (whom and f" for {whom}") for whom, part in parts.items())
        found.phrase(key, formats.listing(texts))
    rows: list[list[Value]] = [
        ["Our calibration" + (whom and f", {whom}"), *part, poisson] for whom, part in parts.items()
    ]
    rows.append(["Published", PUBLISHED, PUBLISHED, poisson])
    names = ("Fall in the level", "Rise in the trend", "Unsystematic fall")
    columns = [("Stress", TEXT), *((name, STRESS) for name in names)]
    found.show("parts", Table("The parts of the Danish stress.", columns, rows))

    systematic = fitted.unisex if unisex else fitted.stress.T
    found.show("gains", _table(benchmark, systematic, poisson, rule))
    found.show("gains-by-size", _chart(benchmark, systematic, rule))
    return found


def _table(benchmark: Benchmark, systematic: Floats, poisson: float | None, rule: Rule) -> Table:
    level, trend = systematic
    figures = {
        "Life expectancy": benchmark.expectancies(),
        "Uniform 20%": expectancy_gains(benchmark, 0.2),
        "Published, systematic": expectancy_gains(benchmark, PUBLISHED, PUBLISHED),
        "Own, systematic": expectancy_gains(benchmark, level, trend),
        "Own, H\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}5,000": expectancy_gains(
            benchmark, level, trend, rule.stress(5000)
        ),
        "Own, H\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}500": expectancy_gains(
            benchmark, level, trend, rule.stress(500)
        ),
    }
    if poisson is not None:
        figures["Own, at our size"] = expectancy_gains(benchmark, level, trend, poisson)
    rows = [
        [PEOPLE[sex].capitalize(), benchmark.ages[x], *(each[s, x] for each in figures.values())]
        for s, sex in enumerate(benchmark.sexes)
        for x in np.flatnonzero(np.isin(benchmark.ages, _AGES))
    ]
    return Table(
        f"Cohort life expectancy in {benchmark.year + 1} on the benchmark, and its gain under "
        "each stress, in years.",
        [("Sex", TEXT), ("Age", PLAIN), *((name, number(2)) for name in figures)],
        rows,
        grouped=1,
    )


def _chart(benchmark: Benchmark, systematic: Floats, rule: Rule) -> Chart:
    chart = Chart(
        "The gain in cohort life expectancy under our own calibration, alone and with the "
        "unsystematic stress of three portfolios.",
        "Gains in life expectancy against age for three sizes of portfolio, for each sex.",
        AGE,
        GAIN,
        height=2.5,
    )
    level, trend = systematic
    sizes = {f"With {n:,} deaths a year": rule.stress(n * rule.window) for n in (1000, 100, 10)}
    for s, sex in enumerate(benchmark.sexes):
        panel = chart.panel_for(sex)
        draw_uniform(panel, benchmark, s)
        for style, (label, poisson) in enumerate(({"Systematic alone": 0.0} | sizes).items()):
            gain = expectancy_gains(benchmark, level, trend, poisson)[s]
            draw_gain(panel, benchmark, gain, label, style)
    return chart


def capital(
    costs: Sequence[StressCost], margin_error: float, currency: str, regime: Regime
) -> Findings:
    """The portfolio under each stress. `margin_error` is that of the calibrated one."""
    found, bel = Findings(), costs[0].bel
    found.flag("valued", True)
    found.phrase("best_estimate", costs[0].best_estimate)
    money = Money.of(currency, bel)
    found.result("bel", bel, money.prose)
    rows: list[list[Value]] = []
    for cost in costs:
        scr: float | Estimate = cost.scr
        margin: float | Estimate = cost.risk_margin
        if cost.error is not None:
            scr, margin = Estimate(cost.scr, cost.error), Estimate(cost.risk_margin, margin_error)
        found.result(f"{_KEYS[cost.key]}.scr", scr, money.prose)
        found.result(f"{_KEYS[cost.key]}.risk_margin", margin, money.prose)
        rows.append([cost.name, scr, formats.share(cost.scr, bel), margin])
    columns = [("Stress", TEXT), ("SCR", money.column), ("SCR / BEL", percent(1))]
    columns.append(("Risk margin", money.column))
    rules = next((rules_of(n) for n in REGIMES if n == regime.name), "our own rules")
    note = (
        "Errors are those of the calibration; its rounding to steps of 0.5% can move a figure "
        f"further. The risk margin is longevity's part under {rules}, with each stress starting "
        "anew at every future date, at today's size."
    )
    found.show("capital", Table(f"Capital on the {costs[0].best_estimate}.", columns, rows, note))
    return found

"""All methods side by side: capital, risk margins, and the uniform shock that each equals."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, groupby

import numpy as np

from longevity.capital.equivalent_shock import ModelPoints
from longevity.capital.methods import Method, MethodValuer
from longevity.core.quantiles import Estimate
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import AGE
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import TEXT, percent, share
from longevity.exhibits.money import Money
from longevity.exhibits.tables import Table, Value
from longevity.valuation.margin import REGIMES, Regime, RegimeName
from longevity.valuation.wording import REGIME_NAMES, rules_of


def side_by_side(
    methods: dict[str, Method], reported: str, basis: MethodValuer, regime: RegimeName, money: Money
) -> Findings:
    """The `methods` by their names in the results, the standard formula first.

    The tables open with the `reported` one, and then those on its best estimate.
    """
    found, first = Findings(), methods[reported]
    for key, method in methods.items():
        _results(found, key, method, regime, money)
    found.flag("stresses", any(key.startswith("stress.") for key in methods))
    formula, run_off = methods["standard"], methods.get("run_off")
    if run_off and run_off.best_estimate == formula.best_estimate:
        excess = run_off.scr.value - formula.scr.value
        found.flag("run_off_uncovered", excess > 2 * run_off.scr.error)
    found.phrase("margin_rules", rules_of(regime))
    found.phrase("regime_facts", _regime_facts(basis.regimes))
    standard = formula.margins
    found.flag("margin_falls", standard["eu-2016"].value > standard["eu-2027"].value)
    fall = 1.0 - share(standard["eu-2027"].value, standard["eu-2016"].value)
    found.phrase("review_saving", percent(0)(fall))
    ordered = sorted(
        methods.values(), key=lambda m: (m is not first, m.best_estimate != first.best_estimate)
    )
    found.show("methods", _capital(ordered, regime, money))
    found.show("margins", _margins(ordered, money))
    by_age = len(methods) > 1 and bool(basis.points.portfolios)
    found.flag("by_age", by_age)
    if by_age:
        found.show("shocks", _shocks(list(methods.values()), basis.points))
    return found


def _regime_facts(regimes: dict[RegimeName, Regime]) -> str:
    facts = []
    for name, regime in regimes.items():
        cost = formats.percent_text(regime.cost_of_capital)
        taper = f"λ\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{regime.taper:g}" + (
            f", floor {regime.floor:g}" if regime.floor else ""
        )
        facts.append(f"{cost} under {rules_of(name)} ({taper})")
    own = " We have replaced some of these values." if regimes != REGIMES else ""
    return f"The cost of capital CoC is {formats.listing(facts)}.{own}"


def _figure(method: Method, figure: Estimate) -> Estimate | float:
    return figure if method.simulated else figure.value


def _results(found: Findings, key: str, method: Method, regime: RegimeName, money: Money) -> None:
    figures = {"scr": method.scr, "risk_margin": method.margins[regime]}
    figures |= {f"margin.{name}": margin for name, margin in method.margins.items()}
    for name, figure in figures.items():
        found.result(f"{key}.{name}", _figure(method, figure), money.prose)
    found.result(f"{key}.scr_to_bel", method.scr.value / method.bel, percent(1))
    if key != "standard":
        found.result(f"{key}.bel", method.bel, money.prose)
        if method.shock:
            found.result(f"{key}.equivalent_shock", _figure(method, method.shock), percent(1))


def _capital(methods: Sequence[Method], regime: RegimeName, money: Money) -> Table:
    rows: list[list[Value]] = [
        [
            method.name,
            method.bel,
            _figure(method, method.scr),
            method.scr.value / method.bel,
            _figure(method, method.margins[regime]),
            method.shock and _figure(method, method.shock),
        ]
        for method in methods
    ]
    columns = [("Measure", TEXT), ("BEL", money.column)]
    columns += [("SCR", money.column), ("SCR / BEL", percent(1)), ("Risk margin", money.column)]
    return Table(
        "Capital for longevity risk under each measure, the reported one in bold.",
        [*columns, ("Equal shock", percent(1))],
        rows,
        f"The risk margin is longevity’s contribution, under {rules_of(regime)}. The equal shock "
        "is the uniform fall in death probabilities that costs as much, on the same best estimate."
        + _bases(methods),
        strong=[0],
    )


def _bases(methods: Sequence[Method]) -> str:
    """Which rows rest on which mortality, where they differ."""
    runs = [(basis, len(list(rows))) for basis, rows in groupby(m.best_estimate for m in methods)]
    ends = accumulate(size for _, size in runs)
    named = (
        f"{f'rows {end - size + 1}–{end}' if size > 1 else f'row {end}'}, {basis}"
        for (basis, size), end in zip(runs, ends, strict=True)
    )
    return f" Mortality: {'; '.join(named)}." if len(runs) > 1 else ""


def _margins(methods: Sequence[Method], money: Money) -> Table:
    return Table(
        "Longevity’s contribution to the risk margin under each regime.",
        [("Measure", TEXT), *((REGIME_NAMES[regime], money.column) for regime in REGIMES)],
        [[m.name, *(_figure(m, m.margins[regime]) for regime in REGIMES)] for m in methods],
        _bases(methods).strip(),
        strong=[0],
    )


def _shocks(methods: Sequence[Method], points: ModelPoints) -> Chart:
    chart = Chart(
        "The uniform shock that costs as much as each measure, for an old-age pension at each age.",
        "Equivalent fall in death probabilities against age, a line for each measure.",
        AGE,
        Axis("Equal shock", percent(), limits=(0.0, None)),
        height=2.3,
    )
    standard = methods[0].shocks_by_age
    # The standard shock on another best estimate would only cover the first line.
    drawn = [methods[0], *(m for m in methods if not np.allclose(m.shocks_by_age, standard, 1e-3))]
    for position, sex in enumerate(points.sexes):
        panel = chart.panel_for(sex)
        for method in drawn:
            panel.line(points.ages, method.shocks_by_age[position], method.name)
    return chart

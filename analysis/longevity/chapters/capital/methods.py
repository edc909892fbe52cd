"""All methods side by side: capital, risk margins, and the uniform shock that each equals."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from longevity.capital.equivalent_shock import ModelPoints
from longevity.capital.methods import Method, MethodValuer
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import AGE
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import ERROR, TEXT, percent, share
from longevity.exhibits.tables import Table, Value
from longevity.valuation.margin import REGIMES, Regime, RegimeName
from longevity.valuation.wording import REGIME_NAMES, in_prose, rules_of


def side_by_side(
    own: Sequence[Method],
    stresses: Sequence[Method],
    left_out: Sequence[str],
    basis: MethodValuer,
    regime: RegimeName,
    currency: str,
    *,
    one_basis: bool,
) -> Findings:
    """This chapter's `own` methods, the standard formula first, and other chapters' `stresses`.

    The first table goes to the summary. With `one_basis` the stresses, which have a best estimate
    of their own, get a table apart.
    """
    found, methods, points = Findings(), [*own, *stresses], basis.points
    found.warn(*map(in_prose, left_out))
    found.flag("stresses", stresses)
    for method in own:
        _results(found, method.key, method, regime, currency)
    for method in stresses:
        _results(found, f"stress.{method.key}", method, regime, currency)
    found.phrase("margin_rules", rules_of(regime))
    found.phrase("regime_facts", _regime_facts(basis.regimes))
    standard = methods[0].margins
    found.flag("margin_falls", standard["eu-2016"].value > standard["eu-2027"].value)
    fall = 1.0 - share(standard["eu-2027"].value, standard["eu-2016"].value)
    found.phrase("review_saving", percent(0)(fall))
    apart = one_basis and stresses
    found.flag("stresses_apart", apart)
    found.show("methods", _capital(own if apart else methods, regime, currency, "by each method"))
    if apart:
        found.show("stresses", _capital(stresses, regime, currency, "under each Danish stress"))
    found.show("margins", _margins(methods, currency))
    by_age = len(methods) > 1 and bool(points.portfolios)
    found.flag("by_age", by_age)
    if by_age:
        found.show("shocks", _shocks(methods, points))
    return found


def _regime_facts(regimes: dict[RegimeName, Regime]) -> str:
    facts = []
    for name, regime in regimes.items():
        cost = formats.percent_text(regime.cost_of_capital)
        taper = f"λ\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{regime.taper:g}" + (
            f", floor {regime.floor:g}" if regime.floor else ""
        )
        facts.append(f"{cost} under {rules_of(name)} ({taper})")
    own = " The study has replaced some of these values." if regimes != REGIMES else ""
    return f"The cost of capital CoC is {formats.listing(facts)}.{own}"


def _results(found: Findings, key: str, method: Method, regime: RegimeName, currency: str) -> None:
    figures = {"scr": method.scr, "risk_margin": method.margins[regime]}
    figures |= {f"margin.{name}": margin for name, margin in method.margins.items()}
    for name, figure in figures.items():
        found.amount(f"{key}.{name}", figure.value, currency)
        if method.simulated:
            found.amount(f"{key}.{name}_error", figure.error, currency)
    found.result(f"{key}.scr_to_bel", method.scr.value / method.bel, percent(2))
    if key != "standard":
        found.amount(f"{key}.bel", method.bel, currency)
        found.flag(f"{key}.shocked", method.shock)
        if method.shock:
            found.result(f"{key}.equivalent_shock", method.shock.value, percent(1))


def _capital(methods: Sequence[Method], regime: RegimeName, currency: str, how: str) -> Table:
    money = formats.money(currency, [method.scr.value for method in methods])
    simulated = any(method.simulated for method in methods)
    rows: list[list[Value]] = [
        [
            method.name,
            method.best_estimate,
            method.bel,
            method.scr.value,
            *[method.scr.error if method.simulated else None] * simulated,
            method.scr.value / method.bel,
            method.margins[regime].value,
        ]
        for method in methods
    ]
    columns = [("Method", TEXT), ("Mortality", TEXT), ("BEL", money), ("SCR", money)]
    columns += [(ERROR, money)] * simulated + [("SCR / BEL", percent(2)), ("Risk margin", money)]
    return Table(
        f"Capital for longevity risk {how}.",
        columns,
        rows,
        f"The risk margin is longevity’s contribution, under {rules_of(regime)}.",
    )


def _margins(methods: Sequence[Method], currency: str) -> Table:
    money = formats.money(currency, [m.value for each in methods for m in each.margins.values()])
    columns, rows = [("Method", TEXT)], []
    for regime in REGIMES:
        columns += [(REGIME_NAMES[regime], money), (ERROR, money)]
    for method in methods:
        row: list[Value] = [method.name]
        for figure in (*method.margins.values(), method.shock):
            row += [figure.value if figure else None]
            row += [figure.error if figure and method.simulated else None]
        rows.append(row)
    return Table(
        "Longevity’s contribution to the risk margin under each regime, and the uniform shock "
        "that gives the same SCR.",
        [*columns, ("Equal shock", percent(1)), (ERROR, percent(2))],
        rows,
    )


def _shocks(methods: Sequence[Method], points: ModelPoints) -> Chart:
    chart = Chart(
        "The uniform shock that costs as much as each method, for an old-age pension at each age.",
        "Equivalent fall in death probabilities against age, a line for each method.",
        AGE,
        Axis("Equal shock", percent(), limits=(0.0, None)),
    )
    standard = methods[0].shocks_by_age
    # The standard shock on another best estimate would only cover the first line.
    drawn = [methods[0], *(m for m in methods if not np.allclose(m.shocks_by_age, standard, 1e-3))]
    for position, sex in enumerate(points.sexes):
        panel = chart.panel_for(sex)
        for method in drawn:
            panel.line(points.ages, method.shocks_by_age[position], method.name)
    return chart

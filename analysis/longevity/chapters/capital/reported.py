"""The measure that the firm reports, and whether the standard formula is prudent."""

from __future__ import annotations

from collections.abc import Sequence

from longevity.capital.methods import Method
from longevity.core.errors import InputError
from longevity.core.quantiles import Estimate
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import percent, share
from longevity.exhibits.money import Money
from longevity.study.settings.capital import Measure
from longevity.valuation.margin import RegimeName

KEYS: dict[Measure, str] = {
    "standard-formula": "standard",
    "one-year": "one_year",
    "run-off": "run_off",
    "danish-own": "stress.danish-own",
    "danish-published": "stress.danish-published",
}
"""The name in `results.json` of each measure that a study can report."""
_WORDS = {
    "standard": "the standard formula",
    "one_year": "the one-year value-at-risk (VaR)",
    "run_off": "the run-off quantile",
    "stress.danish-own": "the Danish stress in our own calibration",
    "stress.danish-published": "the published Danish stress",
}
_SHORT = {"one_year": "one-year VaR", "run_off": "run-off quantile"}
_DISTINCT = 2.0
"""Two figures differ if they are more than this many Monte Carlo errors apart."""
_PRECISE = 0.01


def chosen(measure: Measure, methods: dict[str, Method], left_out: Sequence[str]) -> str:
    """The key among `methods` of the `measure`; `left_out` says why any stress is not there."""
    if KEYS[measure] not in methods:
        why = " ".join(left_out)
        raise InputError(f"capital.reported is {measure}, which this run lacks. {why}".strip())
    return KEYS[measure]


def headline(key: str, methods: dict[str, Method], regime: RegimeName, money: Money) -> Findings:
    """The figures of the method `key`, and a chart of the others on its best estimate."""
    found, own = Findings(), methods[key]
    found.result("reported.measure", key)
    found.phrase("reported.name", _WORDS[key])
    found.flag(f"reported.{'danish' if key.startswith('stress.') else key}", True)
    figures = {"scr": own.scr, "risk_margin": own.margins[regime]}
    found.result("reported.bel", own.bel, money.prose)
    for name, figure in figures.items():
        found.result(f"reported.{name}", figure if own.simulated else figure.value, money.prose)
        found.phrase(f"key.{name}", money.column(figure if own.simulated else figure.value))
    found.phrase("key.bel", money.column(own.bel))
    found.phrase("key.unit", money.column.shown_unit)
    found.phrase("reported.share", percent(1)(share(own.scr.value, own.bel)))
    found.phrase("reported.stress_basis", f"the {own.best_estimate}")
    others = [m for m in methods.values() if m is not own and m.best_estimate == own.best_estimate]
    found.flag("alternatives", others)
    if others:
        found.show("alternatives", _alternatives(own, others, regime, money))
    return found


def _alternatives(own: Method, others: Sequence[Method], regime: RegimeName, money: Money) -> Chart:
    methods = [own, *others]
    chart = Chart(
        "The measure that we report beside its alternatives, all on the same best estimate.",
        "Bars of the SCR and of the risk margin under each measure, the reported one first.",
        Axis("Amount", money.column, limits=(0.0, None)),
        Axis(""),
        height=0.75 + 0.25 * len(methods),
    )
    for title, amounts in (
        ("SCR", [method.scr.value for method in methods]),
        ("Risk margin", [method.margins[regime].value for method in methods]),
    ):
        panel = chart.panel(title)
        panel.bars([f"{own.name} (reported)"], amounts[:1], "", 0)
        panel.bars([method.name for method in others], amounts[1:], "", 1)
    return chart


def prudence(
    yardstick: str, needed: Estimate, standard: float, shock: Estimate | None, money: Money
) -> Findings:
    """The `standard` SCR against what the method `yardstick` finds `needed`, on one best estimate.

    `shock` is the uniform shock that costs as much as is needed.
    """
    found, surplus = Findings(), Estimate(standard - needed.value, needed.error)
    verdict = "prudent" if surplus.value > 0 else "short"
    if abs(surplus.value) <= _DISTINCT * surplus.error:
        verdict = "level"
    found.flag("judged", True)
    found.flag(f"prudence.{verdict}", True)
    found.flag("judged_over_one_year", yardstick == "one_year")
    found.result("prudence.verdict", verdict)
    found.result("prudence.measure", yardstick)
    found.result("prudence.surplus", surplus, money.prose)
    found.phrase("prudence.name", _WORDS[yardstick])
    found.phrase("prudence.standard", money.prose(standard))
    found.phrase("prudence.needed", money.prose(needed))
    found.phrase("prudence.gap", money.prose(Estimate(abs(surplus.value), surplus.error)))
    found.flag("equal_shock", shock)
    found.phrase("prudence.shock", percent(1)(shock))
    return found


def precision(methods: Sequence[Method]) -> Findings:
    """The test of the simulated SCRs' Monte Carlo errors; nothing without a simulation."""
    found = Findings()
    tested = {m.key: m for m in methods if m.simulated and m.scr.value}
    errors = [m.scr.error / abs(m.scr.value) for m in tested.values()]
    if errors:
        measures = "the " + formats.listing(_SHORT.get(key, "Danish stress") for key in tested)
        found.phrase("tested_measures", measures)
        found.test(
            "precision",
            "Precision of the simulation",
            f"Monte Carlo error at most {formats.percent_text(_PRECISE)} of {measures}",
            f"At most {percent(2)(max(errors))}",
            passed=max(errors) <= _PRECISE,
        )
    return found

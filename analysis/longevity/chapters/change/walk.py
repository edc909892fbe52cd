"""The walk from the previous run's figures to this run's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from longevity.capital.change import CODE, FIGURES, EarlierRun, Step, Walk
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import TEXT, amount_text, listing, long_date, money
from longevity.exhibits.tables import Cell, Table, Value

_TITLES = ("BEL", "SCR", "Risk margin")
_ROUNDING = 1e-9
"""A step below this share of its figure is no movement."""


def earlier_run(run: EarlierRun) -> Findings:
    """Which run the walk starts from."""
    found = Findings()
    found.result("previous_run", run.id)
    found.phrase("previous_version", run.version)
    found.phrase("previous_date", long_date(run.valuation_date))
    if run.draft:
        found.warn("The analysis of change starts from a draft, whose simulations were cut short.")
    if run.synthetic:
        found.phrase("previous_synthetic", listing(run.synthetic))
    found.flag("previous_synthetic", run.synthetic)
    return found


def movements(walk: Walk, steps: Sequence[Step], currency: str) -> Findings:
    """The steps as results, as a table and as a waterfall."""
    found = Findings()
    least = _ROUNDING * np.maximum(abs(walk.old), abs(walk.new))
    for n, figure in enumerate(FIGURES):
        values = {"old": walk.old[n], "new": walk.new[n], "total": walk.new[n] - walk.old[n]}
        values |= {"_and_".join(step.causes): step.effect[n] for step in steps}
        for name, value in values.items():
            found.amount(f"{figure}.{name}", value, currency)
        size = abs(values["total"])
        words = f"{'rises' if values['total'] > 0 else 'falls'} by {amount_text(currency, size)} to"
        found.phrase(f"{figure}.moves", words if size > least[n] else "stays at")
        largest = max(steps, key=lambda step: abs(step.effect[n]))
        effect = abs(largest.effect[n])
        found.flag(f"{figure}.moved", effect > least[n])
        found.phrase(f"{figure}.cause", listing(f"the {_words(c)}" for c in largest.causes))
        way = "adds" if largest.effect[n] > 0 else "takes off"
        found.phrase(f"{figure}.effect", f"{way} {amount_text(currency, effect)}")
    found.flag("code", np.any(abs(steps[-1].effect) > least))
    found.flag("joined", any(len(step.causes) > 1 for step in steps))
    found.flag("moved", any(np.any(abs(step.effect) > least) for step in steps))
    found.show("steps", _table(walk, steps, currency))
    found.show("waterfall", _waterfall(walk, steps, currency))
    return found


def _table(walk: Walk, steps: Sequence[Step], currency: str) -> Table:
    signed = money(currency, [*walk.old, *walk.new], signed=True)
    level = money(currency, [*walk.old, *walk.new])
    # A step is small beside the best estimate, and needs a decimal more.
    signed, level = (replace(s, digits=max(s.digits, 1)) for s in (signed, level))
    rows: list[list[Value | Cell]] = [["Previous run", *walk.old]]
    rows += [[_label(step), *(Cell(value, signed) for value in step.effect)] for step in steps]
    rows.append(["This run", *walk.new])
    return Table(
        "The standard formula's figures from the previous run to this one.",
        [("Step", TEXT), *((title, level) for title in _TITLES)],
        rows,
        note="The steps add up before rounding.",
    )


def _waterfall(walk: Walk, steps: Sequence[Step], currency: str) -> Chart:
    effects = np.array([step.effect for step in steps])
    ends = np.cumsum(effects, axis=0)
    chart = Chart(
        "The change since the previous run, step by step. Each bar starts where the one above "
        "it ends; zero is the previous run's figure.",
        "Waterfalls of the change in the best estimate, the SCR and the risk margin, by cause.",
        Axis("Change"),
        Axis(""),
        columns=len(FIGURES),
        height=0.9 + 0.24 * (len(steps) + 1),
        share_x=False,
    )
    for n, title in enumerate(_TITLES):
        # A narrow panel has room for ticks of three digits, two fewer than a table's column.
        panel = chart.panel(title, x=Axis("Change", money(currency, 100 * ends[:, n])))
        for step, end in zip(steps, ends[:, n], strict=True):
            label, style = ("Rise", 1) if step.effect[n] > 0 else ("Fall", 0)
            named = label if step.effect[n] else ""
            panel.bars([_label(step)], end, named, style, start=end - step.effect[n])
        panel.bars(["Total"], walk.new[n] - walk.old[n], "Total", 3)
        panel.rule(x=0.0)
    return chart


def _label(step: Step) -> str:
    if step.causes == (CODE,):
        return "Left for code"
    return listing(map(_words, step.causes)).capitalize()


def _words(cause: str) -> str:
    return cause.replace("_", " ")

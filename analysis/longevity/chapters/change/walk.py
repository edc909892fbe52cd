"""The walk from the previous run's figures to this run's."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from longevity.capital.change import CODE, FIGURES, START, Comparison, Step, Walk
from longevity.capital.passing_time import EXPECTED, PARTS
from longevity.core.arrays import Floats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import TEXT, Format, listing, long_date, money, percent
from longevity.exhibits.money import Money
from longevity.exhibits.tables import Cell, Table, Value

_ROUNDING = 1e-9
"""A step below this share of its figure is no movement."""
_MOST_LEFT = (0.001, 0.02)
"""What may stay unexplained, as a share of the best estimate and of the SCR."""
_TIME = "time"
_LABELS = {
    START: "Previous run",
    EXPECTED: "Expected run-off",
    "payments": "Payments and release",
    "deaths": "Actual against expected deaths",
    CODE: "Unexplained",
}
_WORDS = {
    _TIME: "the passing of time",
    "population_data": "the population data",
    "experience": "the portfolio's experience",
    "portfolio": "changes in the portfolio",
    "curve": "the discount curve",
    "settings": "changes of method and settings",
    CODE: "changes in the calculation itself",
}
_MEASURES = {
    "standard": ("Standard formula", "the standard formula"),
    "one_year": ("One-year VaR", "the one-year value-at-risk"),
    "run_off": ("Run-off quantile", "the run-off quantile"),
}


def stages(runs: Comparison, values: Mapping[str, Floats], currency: str) -> Findings:
    """The figures on each basis."""
    found, style = Findings(), _money(runs, currency).column
    if values:
        titles = _titles(runs, len(next(iter(values.values()))))
        columns = [("Basis", TEXT), *((title, style) for title in titles.values())]
        rows = [[_label([cause]), *own[list(titles)]] for cause, own in values.items()]
        found.show("stages", Table("The figures once each cause is new.", columns, rows))
    return found


def movements(
    runs: Comparison, walk: Walk, steps: Sequence[Step], since: datetime.date | None, currency: str
) -> Findings:
    """The steps as results, in words, as a table and as a waterfall."""
    found, scr = Findings(), 3 if len(walk.old) > len(FIGURES) else 1
    least = _ROUNDING * np.maximum(abs(walk.old), abs(walk.new))
    moving = [step for step in steps if np.any(abs(step.effect) > least)]
    grouped = _time_as_one(steps)
    names = {f"walk.{figure}": n for n, figure in enumerate(FIGURES)}
    for name, n in (names | ({"reported.scr": scr} if runs.old else {})).items():
        for step in (*steps, *grouped[:1]):
            found.amount(f"{name}.{'_and_'.join(step.causes)}", step.effect[n], currency)
    _reported(found, runs, currency)
    when = f"Since {long_date(since) if since else 'the previous run'}"
    subject = "the SCR" if runs.old else "the standard formula's SCR"
    if runs.old and runs.measure != runs.earlier_measure:
        subject += ", by the measure that we now report,"
    prose = _money(runs, currency).prose
    style = _within_error(prose, runs) if scr == 3 else prose
    answer, causes = _story(f"{when} {subject}", walk, grouped, scr, style)
    found.phrase("answer", answer)
    found.phrase("causes", causes)
    found.flag("causes", causes)
    found.phrase("headline", f"{answer} {causes}".strip())
    found.phrase(
        "bel_story", " ".join(_story("The best estimate", walk, grouped, 0, prose)).strip()
    )
    for end in ("old", "new"):
        own = getattr(runs, end).scr if scr == 3 else getattr(walk, end)[scr]
        found.phrase(f"ends.{end}", prose(own))
    left = abs(steps[-1].effect[[0, scr]]) / np.maximum(abs(walk.new[[0, scr]]), 1e-300)
    found.test(
        "explained",
        "Analysis of change",
        f"Unexplained: under {percent(1)(_MOST_LEFT[0])} of the BEL and "
        f"{percent(0)(_MOST_LEFT[1])} of the SCR",
        f"{percent(2)(left[0])} and {percent(1)(left[1])}",
        passed=np.all(left < _MOST_LEFT),
    )
    found.flag("simulated", scr == 3)
    found.flag("code", steps[-1] in moving)
    found.flag("joined", any(len(step.causes) > 1 for step in steps))
    found.flag("moved", moving)
    found.show("steps", _table(runs, walk, moving, currency))
    if moving:
        found.show("waterfall", _waterfall(walk, moving, scr, currency))
    return found


def at_held_ages(walk: Walk, steps: Sequence[Step], currency: str) -> Findings:
    """The results of the standard formula's walk in which the date moves no member's age."""
    found = Findings()
    for n, figure in enumerate(FIGURES):
        values = {"old": walk.old[n], "new": walk.new[n], "total": walk.new[n] - walk.old[n]}
        values |= {"_and_".join(step.causes): step.effect[n] for step in steps}
        for name, value in values.items():
            found.amount(f"{figure}.{name}", value, currency)
    return found


def _reported(found: Findings, runs: Comparison, currency: str) -> None:
    found.flag("reported", runs.old)
    found.flag("other_measure", runs.measure != runs.earlier_measure)
    found.phrase("measure", _named(runs.measure)[1])
    found.phrase("earlier_measure", _named(runs.earlier_measure)[1])
    found.flag("two_bases", abs(runs.new.bel - runs.held.new[0]) > 1e-4 * runs.new.bel)
    style = _money(runs, currency).prose
    for figure in FIGURES if runs.old else ():
        for end in ("old", "new"):
            found.result(f"reported.{figure}.{end}", getattr(getattr(runs, end), figure), style)


def _time_as_one(steps: Sequence[Step]) -> list[Step]:
    parts = [step for step in steps if len(step.causes) == 1 and step.causes[0] in PARTS]
    if not parts:
        return list(steps)
    total = Step((_TIME,), np.sum([step.effect for step in parts], axis=0))
    return [total, *(step for step in steps if step not in parts)]


def _story(
    subject: str, walk: Walk, steps: Sequence[Step], n: int, style: Format
) -> tuple[str, str]:
    """How figure `n` moved, and its two largest causes as far as they print as more than 0."""
    old, change, nothing = walk.old[n], walk.new[n] - walk.old[n], style(0.0)
    largest = sorted(steps, key=lambda step: -abs(step.effect[n]))[:2]
    if style(change) == nothing:
        way = f"has {'not' if abs(change) <= _ROUNDING * abs(old) else 'hardly'} changed"
    else:
        way = f"has {'risen' if change > 0 else 'fallen'} by {style(abs(change))}"
        way += f", or {percent(1)(abs(change / old))}" if old else ""
    causes = listing(
        f"{listing(_WORDS.get(c, 'the ' + c.replace('_', ' ')) for c in step.causes)} "
        f"{'added' if step.effect[n] > 0 else 'took off'} {style(abs(step.effect[n]))}"
        for step in largest
        if style(step.effect[n]) != nothing
    )
    return f"{subject} {way}.", causes and f"{causes[0].upper()}{causes[1:]}."


def _table(runs: Comparison, walk: Walk, steps: Sequence[Step], currency: str) -> Table:
    level, titles = _money(runs, currency).column, _titles(runs, len(walk.old))
    signed = [replace(level, signed=True)] * len(FIGURES)
    signed.append(_within_error(signed[0], runs))
    old: list[Value] = [*walk.old[: len(FIGURES)], runs.old.scr if runs.old else None]
    new: list[Value] = [*walk.new[: len(FIGURES)], runs.new.scr]
    rows: list[list[Value | Cell]] = [["Previous run", *(old[n] for n in titles)]]
    rows += [[_label(s.causes), *(Cell(s.effect[n], signed[n]) for n in titles)] for s in steps]
    rows.append(["This run", *(new[n] for n in titles)])
    return Table(
        "From the previous run's figures to this run's.",
        [("Step", TEXT), *((title, level) for title in titles.values())],
        rows,
        note="The steps add up before rounding. A cause that moved nothing has no row.",
        strong=[0, len(rows) - 1],
    )


def _waterfall(walk: Walk, steps: Sequence[Step], scr: int, currency: str) -> Chart:
    ends = np.cumsum([step.effect for step in steps], axis=0)
    chart = Chart(
        "The change since the previous run, each bar starting where the one above it ends.",
        "Waterfalls of the change in the best estimate and the SCR, by cause.",
        Axis("Change"),
        Axis(""),
        height=0.8 + 0.16 * (len(steps) + 1),
        share_x=False,
    )
    for n, title in ((0, "BEL"), (scr, "SCR")):
        # A narrow panel has room for ticks of three digits, two fewer than a table's column.
        panel = chart.panel(title, x=Axis("Change", money(currency, 100 * ends[:, n])))
        for step, end in zip(steps, ends[:, n], strict=True):
            label, style = ("Rise", 1) if step.effect[n] > 0 else ("Fall", 0)
            named = label if step.effect[n] else ""
            panel.bars([_label(step.causes)], end, named, style, start=end - step.effect[n])
        panel.bars(["Total"], walk.new[n] - walk.old[n], "Total", 3)
        panel.rule(x=0.0)
    return chart


def _money(runs: Comparison, currency: str) -> Money:
    return Money.of(currency, runs.held.new[0])


def _within_error(style: Format, runs: Comparison) -> Format:
    """Without the digits that the reported SCR lacks for its Monte Carlo error."""
    while runs.new.scr.error >= 30 * style.scale / 10**style.digits:
        style = replace(style, digits=style.digits - 1)
    return style


def _named(measure: str) -> tuple[str, str]:
    return _MEASURES.get(measure, ("Danish stress", "the Danish stress"))


def _titles(runs: Comparison, size: int) -> dict[int, str]:
    """The columns in their order, by the position of their figure."""
    if size == len(FIGURES):
        return {0: "BEL", 1: "SCR", 2: "Risk margin"}
    return {0: "BEL", 3: _named(runs.measure)[0], 1: "Standard SCR", 2: "Its risk margin"}


def _label(causes: Sequence[str]) -> str:
    return listing(_LABELS.get(cause, cause.replace("_", " ")) for cause in causes).capitalize()

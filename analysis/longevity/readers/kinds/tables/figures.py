"""What a life table's figures are, and the death probabilities that follow from them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from longevity.core.arrays import Floats
from longevity.readers.account import quoted
from longevity.readers.kinds import hmd
from longevity.readers.kinds.tables import human
from longevity.readers.sheets import meaning, naming, quantities, vocabulary
from longevity.readers.sheets.axis_labels import sex_label
from longevity.readers.sheets.cells import Axes, Layout
from longevity.readers.sheets.header import describe
from longevity.readers.sheets.numbers import written
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.sheets.spread import TABLE_COLUMNS
from longevity.readers.source import Measure

_MEASURES: dict[str, Measure] = {column: measure for measure, column in TABLE_COLUMNS.items()}
_MEASURES["Lx"] = "survivors"
_FSA_HEADER = {"alder", "kvinder", "maend"}
_HIGHEST_RATE = 10
_SPARSE_AGE = 90
"""From this age, a small population may have nobody left."""


def in_one_column(sheet: Sheet) -> tuple[Sheet, Measure]:
    """The table with its figures in one column, and what those are."""
    holds = sheet.source.holds
    present = [measure for measure, column in TABLE_COLUMNS.items() if sheet.has(column)]
    if not (present or sheet.header.spread) and sheet.has("value"):
        measure = holds or _titled(sheet) or "probabilities"
        return sheet.renamed("value", TABLE_COLUMNS[measure]), measure
    if present:
        stated = _MEASURES.get(meaning.measure_in(sheet.heading(TABLE_COLUMNS[present[0]])))
        measure = holds or stated or present[0]
        if measure not in present:
            sheet = sheet.renamed(TABLE_COLUMNS[present[0]], TABLE_COLUMNS[measure])
        return sheet, measure
    if not sheet.header.spread:
        numbered = sum(cell.isdigit() for cell in sheet.header.cells) > 1
        if numbered or meaning.says(meaning.SELECT, " ".join([sheet.title, *sheet.header.cells])):
            sheet.refuse(
                f"it has no column q. {meaning.SELECT_ADVICE} Name them with "
                "`columns: {age: NAME, q: NAME}`."
            )
        sheet.require("q")
    _require_known_pair(sheet)
    measure = holds or _measure(sheet)
    return sheet.stacked(TABLE_COLUMNS[measure]), measure


def read_figures(sheet: Sheet, layout: Layout, measure: Measure) -> Floats:
    """The figures [sex, age, year], with probabilities and rates as decimals."""
    column = TABLE_COLUMNS[measure]
    if measure == "survivors":
        values = quantities.numbers(sheet, column, "count")
    else:
        highest = 1 if column == "q" else np.inf if hmd.title_of(sheet) else _HIGHEST_RATE
        values = quantities.fractions(_with_unit(sheet, layout, column), column, (-np.inf, highest))
    layout.flag(sheet, values < 0, f"{column} is negative for {{}}.")
    if measure == "probabilities" and not sheet.problems:
        layout.flag(sheet, values > 1, "q exceeds 1 for {}. Check `unit`.")
    sheet.settle()
    return np.asarray(layout.array(values)[0])


def probabilities(sheet: Sheet, axes: Axes, figures: Floats, measure: Measure) -> Floats:
    """q [sex, age, year]; NaN where the file has a gap."""
    q = figures.copy()
    if measure == "rates":
        sheet.note("Death rates m are turned into probabilities by q = 1 - exp(-m).")
        q = -np.expm1(-q)
    if measure == "survivors":
        sheet.note("Survivors l are turned into probabilities by q = 1 - l(x + 1) / l(x).")
        q = _from_survivors(sheet, axes, q)
    title = hmd.title_of(sheet)
    if title and "cohort" not in title.grid:
        gone = np.cumsum(np.isnan(q) & (axes.ages >= _SPARSE_AGE)[:, None], axis=1) > 0
        if gone.any():
            sheet.note(
                "Where the HMD has no rate at an old age, nobody was left: q is 1 from there."
            )
        q[gone] = 1.0
    # One sex's table may end before the other's: nobody outlives a q of 1.
    q[np.isnan(q) & (np.cumsum(q == 1, axis=1) > 0)] = 1.0
    return q


def require_mortality(sheet: Sheet, axes: Axes, q: Floats, measure: Measure) -> None:
    """Refuse figures that a header or title calls something else, unless they are clearly q."""
    heading = sheet.heading(TABLE_COLUMNS[measure])
    if select := meaning.says(meaning.SELECT, f"{heading} {sheet.heading('age')}"):
        if not (meaning.says(r"\bult(imate)?\b|\d ?\+", heading) or sheet.source.holds):
            sheet.refuse(
                f"its header says {select!r}. {meaning.SELECT_ADVICE} If these are such rates, "
                f"set `holds: {measure}`."
            )
        if meaning.says(meaning.SELECT, sheet.heading("age")):
            sheet.warn("Its age at entry is taken as the attained age.")
    text = heading if meaning.measure_in(heading) else sheet.title
    if sheet.source.holds or human.is_clearly_human(axes.ages, q):
        return
    found = meaning.senses(meaning.MEASURES, text)
    if found[:1] == ["other"] or found == ["unused"]:
        word = meaning.says(meaning.MEASURES[found[0]], text)
        sheet.refuse(
            f"its heading says {quoted(word)}, so its figures may be no mortality. Name the right "
            f"columns with `columns`, or set `holds: {measure}` if these are that."
        )


def _titled(sheet: Sheet) -> Measure | None:
    found = [
        _MEASURES[name]
        for name in meaning.senses(meaning.MEASURES, sheet.title)
        if name in _MEASURES
    ]
    return found[0] if found else None


def _require_known_pair(sheet: Sheet) -> None:
    """Any two names may end in M and F. They pass for q only if no other column could be that."""
    header, source = sheet.header, sheet.source
    first = min(header.spread)
    if (
        header.axis != "sex"
        or header.measures.get(first)
        or source.holds
        or source.columns.keys() & {"male", "female"}
    ):
        return
    rivals = [
        cell
        for j, cell in enumerate(header.cells)
        if cell in sheet.account.ignored
        and sheet.cells[j].matches(r"\d[.,]\d").any()
        and not naming.fits(cell, ("age",))
    ]
    if rivals and not sex_label(header.cells[first]):
        example = ", ".join(f"{sex}: {header.label(j)}" for j, sex in header.spread.items())
        sheet.refuse(
            f"it does not say which columns hold the mortality, among {describe(header.cells)}. "
            f"Name them, as in `columns: {{{example}}}`."
        )


def _measure(sheet: Sheet) -> Measure:
    """What the figures are, in a table whose columns are headed by a sex, an age or a year."""
    first = min(sheet.header.spread)
    if stated := _MEASURES.get(sheet.header.measures.get(first, "")):
        return stated
    if set(map(vocabulary.key, filter(None, sheet.header.cells))) == _FSA_HEADER:
        sheet.warn(
            "It is laid out as the Danish FSA's benchmark, so its figures are taken as death "
            "rates. If they are probabilities, set `holds: probabilities`."
        )
        return "rates"
    if not (sheet.source.unit or meaning.unit_in(sheet.header.cells[first])) and _fall(sheet):
        if meaning.says("lived", sheet.title) and _titled(sheet) != "survivors":
            sheet.refuse(
                "it holds the years lived at each age, which fall as survivors do but are half a "
                "year older. Give the probabilities, or set `holds: survivors` if these are that."
            )
        return "survivors"
    titled = _titled(sheet)
    if (
        titled == "rates"
        and not hmd.title_of(sheet)
        and not meaning.says(r"\bmx\b|central|hazard|force|intensit", sheet.title)
    ):
        sheet.warn(
            "Its title says death rates, which are taken as deaths per person-year. If they are "
            "probabilities, set `holds: probabilities`."
        )
    return titled or "probabilities"


def _fall(sheet: Sheet) -> bool:
    """Whether the first run of figures starts at its highest, of 1 or more, and falls with age."""
    if not sheet.has("age"):
        return False
    cells = written(sheet.cells[max(sheet.header.spread)])
    ages = written(sheet["age"], suffix=r"\D+").values("point")
    for values in (cells.values("point"), cells.values("comma")):
        values = np.trim_zeros(values[np.isfinite(values)], "f")
        if len(values) > 1 and values[0] == values.max() >= 1 and values[-1] < values[0]:
            return not ages[0] > ages[1]
    return False


def _with_unit(sheet: Sheet, layout: Layout, column: str) -> Sheet:
    """Figures above 1,000 that are human mortality per 100,000 can be in no other unit."""
    if sheet.source.unit or meaning.unit_in(f"{sheet.heading(column)} {sheet.title}"):
        return sheet
    trial = replace(sheet.trial(), source=replace(sheet.source, unit="per-100000"))
    if not sheet[column].matches(r"^\d[\d,]{3}").any():
        return sheet
    q = layout.array(quantities.fractions(trial, column, (-np.inf, 1)))[0]
    if trial.problems or np.nanmax(q) < 0.01 or not human.is_clearly_human(layout.axes.ages, q, 2):
        return sheet
    sheet.warn(
        "It states no unit. Its figures fit only per 100,000; `unit: per-100000` confirms that."
    )
    return replace(sheet, source=trial.source)


def _from_survivors(sheet: Sheet, axes: Axes, alive: Floats) -> Floats:
    """A generation may enter the table at a late age, with zeros before that."""
    before = np.cumsum(np.nan_to_num(alive) > 0, axis=1) == 0
    beyond = np.cumsum(np.isfinite(alive)[:, ::-1], axis=1)[:, ::-1] == 0
    alive = np.where(before, np.nan, np.where(beyond, 0.0, alive))
    following = np.concatenate([alive[:, 1:], np.zeros_like(alive[:, :1])], axis=1)
    if (rising := following > alive).any():
        sheet.refuse(f"the survivors rise after {axes.name(rising[None])}, which cannot be.")
    return np.asarray(1 - np.divide(following, alive, out=np.zeros_like(alive), where=alive != 0))

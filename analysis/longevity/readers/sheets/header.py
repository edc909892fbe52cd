"""Finding a table's header among its first rows, and what each of its cells names."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

from longevity.core.arrays import SEXES, Sex
from longevity.core.errors import InputError
from longevity.readers.account import quoted
from longevity.readers.files.grid import Grid
from longevity.readers.sheets import blocks, dates, meaning, naming
from longevity.readers.sheets.spread import TABLE_COLUMNS, find_spread
from longevity.readers.source import Source

KEYS = ("sex", "age", "year")
_DECIMAL = re.compile(r"^-?\d+[.,]\d*[1-9]\d*(e-\d+)?$|\d[.,]\d{3,}[,;\t|]", re.IGNORECASE)
_MATURITY = re.compile(r"(\d{1,5}(?:[.,]\d+)?)(?:e[+-]?\d+)? ?([a-zå]{0,7})", re.IGNORECASE)


@dataclass(frozen=True)
class Kind:
    """What a reader looks for.

    `needs` says so in words, and a sheet with `fewest` known columns may be the table.
    A `spread` table may have a column for each sex, age or year, and an `across` one for each
    maturity. Of several candidates for an `incidental` column, the first is taken. `headless`
    names the columns of a table that may come without a header. `options` are those of a `Source`
    that only some readers heed.
    """

    needs: str
    columns: tuple[str, ...]
    fewest: int
    spread: bool = False
    incidental: tuple[str, ...] = ()
    headless: tuple[str, ...] = ()
    across: bool = False
    options: tuple[str, ...] = ()


@dataclass(frozen=True)
class Header:
    """The header's last `row` and its cells. `row` is -1 where the data begins at once.

    `named` gives the positions that could be each of our columns, the best first. `spread` gives
    the sex, age, year or maturity that heads each column along the `axis`; `sexes` and `measures`
    say what else a column's header does. The header takes `height` rows, and `left` columns of
    the file come before it. `known` is the score of its best row alone.
    """

    row: int
    cells: list[str]
    named: dict[str, list[int]]
    axis: str = ""
    spread: dict[int, str] = field(default_factory=dict)
    sexes: dict[int, Sex] = field(default_factory=dict)
    measures: dict[int, str] = field(default_factory=dict)
    height: int = 1
    left: int = 0
    known: int = 0

    @property
    def score(self) -> int:
        """How much of the header is understood."""
        return max(len(self.named) + bool(self.spread), 2 * bool(self.spread), self.known)

    def label(self, j: int) -> str:
        """How the user can name a column: by its header if that is its own, else by position."""
        cell = self.cells[j]
        plain = re.fullmatch(r"[^\W\d][\w .()/%-]{0,39}", cell) and self.cells.count(cell) == 1
        return cell if plain else f"column {self.left + j + 1}"


def find_header(grid: Grid, kind: Kind, source: Source) -> Header:
    """The first of the rows that name the most columns, with those that complete it."""
    known = (*kind.columns, *SEXES * kind.spread)
    if unknown := [name for name in (*source.columns, *source.codes) if name not in known]:
        raise InputError(
            f"{source.name}: {unknown[0]!r} is none of our columns for this input, which are "
            f"{', '.join(known)}. Write ours first: `columns: {{age: Leeftijd}}`."
        )
    head = grid.head
    if source.header_rows:
        ends = [int(row) - grid.top for row in source.header_rows.split("-")]
        if ends[0] < 1 or ends[-1] > len(head):
            return Header(0, [], {})
        rows = range(ends[0] - 1, ends[-1])
        across = kind.across and _across(grid, rows[-1], told=True)
        header = _header(grid, rows, kind, source)
        return across if across and header.score < 2 else header
    headers = [_header(grid, range(row, row + 1), kind, source) for row in _wordy(head)]
    # Years with no name beside them head a table only if figures stand under them.
    headers = [each for each in headers if each.named or _over_figures(head, each)]
    best = max(
        headers, key=lambda each: (each.score, any(each.cells[1:])), default=Header(0, [], {})
    )
    anchor, score = best.row, best.score
    for gaps in (False, True):
        rows = blocks.block_around(head, anchor, gaps=gaps)
        if best.score and len(rows) > 1 and (_doubts(best) or not gaps):
            best = replace(_better(best, _header(grid, rows, kind, source)), known=score)
    if best.score < 2 and kind.across and (across := _first_across(grid)):
        return across
    if best.score < 2 and kind.headless and not source.columns:
        return _without_header(grid, kind) or best
    return _by_position(grid, best, kind, source)


def describe(cells: list[str], most: int = 24) -> str:
    """Some of a header's cells, for a message."""
    shown = [quoted(cell, most) for cell in cells if cell]
    return ", ".join(shown[:12]) + ", …" * (len(shown) > 12)


def _wordy(head: list[list[str]]) -> list[int]:
    """The rows that could be a header. Most with decimals are data, and cost time to examine."""
    decimals = [sum(map(bool, map(_DECIMAL.search, cells[:12]))) > 0 for cells in head]
    first = decimals.index(True) if True in decimals else len(head)
    return [row for row in range(len(head)) if row <= first + 1 or not decimals[row]]


def _over_figures(head: list[list[str]], header: Header) -> bool:
    below = (cells[j] for cells in head[header.row + 1 :] for j in header.spread if j < len(cells))
    return not header.spread or any(blocks.is_figure(cell) or cell == ":" for cell in below)


def _doubts(header: Header) -> int:
    return sum(len(places) - 1 for name, places in header.named.items() if name not in KEYS)


def _better(single: Header, joined: Header) -> Header:
    def merit(header: Header) -> tuple[int, bool, int]:
        # A last row of units, such as "number", says less than the words above it.
        rivals = sum(len(places) - 1 for places in header.named.values())
        return header.score, "value" not in header.named, -rivals

    if joined.spread and (joined.sexes or joined.measures != single.measures):
        return joined
    return joined if merit(joined) > merit(single) else single


def _by_position(grid: Grid, best: Header, kind: Kind, source: Source) -> Header:
    """Positions fit any row. The header is then the one above the figures, if there is one."""
    placed = [
        name
        for name in source.columns.values()
        if name
        and naming.places_of(name, [""] * len(best.cells), grid.left)
        and name not in best.cells
    ]
    if not placed or best.score > len(placed):
        return best
    data = (
        row
        for row, cells in enumerate(grid.head)
        if sum(map(bool, cells)) > 1 and any(map(blocks.is_figure, cells))
    )
    row = next(data, best.row + 1)
    above = [n for n in range(row) if any(grid.head[n])]
    if above and sum(map(bool, grid.head[above[-1]])) > 1:
        return _header(grid, range(above[-1], above[-1] + 1), kind, source)
    blank = replace(grid, head=[[""] * len(grid.head[min(row, len(grid.head) - 1)])])
    return replace(_header(blank, range(1), kind, source), row=row - 1, height=0)


def _header(grid: Grid, rows: range, kind: Kind, source: Source) -> Header:
    parts = [[cell] * bool(cell) for cell in grid.head[rows[0]]]
    if len(rows) > 1:
        parts = blocks.stacked_texts(grid.head, rows)
    cells = [" ".join(" ".join(texts).split()) for texts in parts]
    named = _named(parts, cells, kind, source, grid.left)
    header = Header(rows[-1], cells, named, height=len(rows), left=grid.left)
    if not kind.spread:
        return header
    keys = {j for name in (*KEYS, "group") for j in named.get(name, ())}
    others = {j: texts for j, texts in enumerate(parts) if texts and j not in keys}
    found = find_spread(others, named, kind.columns, source)
    named = {
        name: kept
        for name, places in named.items()
        if name != found.axis and (kept := [j for j in places if j not in found.labels])
    }
    if "q" in kind.columns:
        named = _with_measures(named, found.measures, source, bool(found.labels))
    return replace(
        header,
        named=named,
        axis=found.axis,
        spread=found.labels,
        sexes=found.sexes,
        measures=found.measures,
    )


def _named(
    parts: list[list[str]], cells: list[str], kind: Kind, source: Source, left: int
) -> dict[str, list[int]]:
    named = {
        ours: places
        for ours, theirs in source.columns.items()
        if theirs is not None and (places := naming.places_of(theirs, cells, left))
    }
    taken = {j for places in named.values() for j in places}
    wanted = tuple(name for name in kind.columns if name not in source.columns)
    keys = tuple(name for name in KEYS if name in wanted)
    fits = {}
    for j, cell in enumerate(cells):
        if j not in taken and any(map(str.isalpha, cell[:120])) and not blocks.is_figure(cell):
            fits[j] = naming.fits(cell[:120], wanted)
            # The age under Males is the age, and so is the x under Age.
            if kind.spread and len(parts[j]) > 1 and not fits[j] and not meaning.measure_in(cell):
                fits[j] = naming.fits(parts[j][-1][:120], keys) or naming.fits(
                    parts[j][0][:120], ("age",) * ("age" in keys)
                )
    for ours in wanted:
        if ranks := {j: fit[ours] for j, fit in fits.items() if ours in fit and j not in taken}:
            named[ours] = [j for j, rank in ranks.items() if rank == min(ranks.values())]
            taken.update(named[ours])
    return named


def _with_measures(
    named: dict[str, list[int]], measures: dict[int, str], source: Source, spread: bool
) -> dict[str, list[int]]:
    """A life table's figures, which a symbol or a word anywhere in the header may name."""
    names = TABLE_COLUMNS.values()
    if spread:
        return {name: places for name, places in named.items() if name not in names}
    if any(source.columns.get(name) for name in names):
        return {n: places for n, places in named.items() if n not in names or n in source.columns}
    taken = {j for places in named.values() for j in places}
    for name in (name for name in names if name not in source.columns):
        if places := named.get(name):
            named[name] = [j for j in places if measures.get(j) != "Lx"] or places
        elif places := [j for j, each in measures.items() if each == name and j not in taken]:
            named[name] = places
    return named


def _first_across(grid: Grid) -> Header | None:
    """The row of maturities above the rates. Of one in months and one in years, the latter."""
    counted = (
        n
        for n, cells in enumerate(grid.head)
        if sum(map(bool, map(_MATURITY.fullmatch, cells))) > 1
    )
    row = next(counted, None)
    if row is None or not (header := _across(grid, row)):
        return None
    following = grid.head[row + 1][:1] if row + 1 < len(grid.head) else []
    again = following and "maturity" in naming.fits(following[0], ("maturity",))
    return (again and _across(grid, row + 1)) or header


def _across(grid: Grid, row: int, *, told: bool = False) -> Header | None:
    cells = grid.head[row]
    found = {j: match for j, cell in enumerate(cells) if (match := _MATURITY.fullmatch(cell))}
    if len(found) < 2 or len(cells) < 3:
        return None
    terms = [float(match[1].replace(",", ".")) for match in found.values()]
    below = [each for each in grid.head[row + 1 :] if sum(map(bool, each)) > 1]
    worded = all(match[2] for match in found.values())
    rising = all(b > a for a, b in pairwise(terms))
    labelled = min(found) > 0 and (not cells[0] or naming.fits(cells[0], ("maturity", "date")))
    whole = len(below) == 1 and all(term % 1 == 0 for term in terms)
    if not (below and (told or worded or (rising and (labelled or whole)))):
        return None
    dated = min(found) > 0 and any(dates.readings(each[0]) for each in below)
    spread = {j: cells[j] for j in found}
    return Header(row, cells, {"date": [0]} if dated else {}, "maturity", spread, left=grid.left)


def _without_header(grid: Grid, kind: Kind) -> Header | None:
    """The header that a table lacks if its rows are a maturity and one figure each."""
    head = grid.head
    filled = {row: [j for j, cell in enumerate(cells) if cell] for row, cells in enumerate(head)}
    filled = {row: places for row, places in filled.items() if places}
    data = [row for row, places in filled.items() if _MATURITY.fullmatch(head[row][places[0]])]
    places = max((filled[row] for row in data), key=len, default=[])
    if len(places) != len(kind.headless):
        return None
    above = [len(each) for row, each in filled.items() if row < data[0]]
    # Names that we do not know may mean something else.
    if above[-1:] == [len(places)] or len(head[data[0]]) <= places[-1]:
        return None
    named = {name: [j] for name, j in zip(kind.headless, places, strict=True)}
    return Header(data[0] - 1, [""] * len(head[data[0]]), named, height=0, left=grid.left)

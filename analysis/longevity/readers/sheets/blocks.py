"""Headers on several rows."""

from __future__ import annotations

import re

from longevity.readers.sheets import naming
from longevity.readers.sheets.axis_labels import bare_year

_FIGURE = re.compile(r"[-+−€$£]? ?[\d.,]*\d[\d.,' ]*(e[-+]?\d+)? ?%?", re.IGNORECASE)
_GAP = re.compile(r"\.{1,3}|[:-]|#.*")
_AGE = ("age",)


def is_figure(cell: str) -> bool:
    """Whether a cell is a number, in any usual form."""
    return _FIGURE.fullmatch(cell[:60]) is not None


def block_around(head: list[list[str]], row: int, *, gaps: bool) -> range:
    """The rows that may be one header with this one: up to a title, and down to the figures.

    An empty row ends it upwards, unless it may have `gaps`. The word for the age may stand on a
    row of its own between the others.
    """
    first = last = row
    for above in reversed(range(row)):
        if _is_heading(head[above]):
            first = above
        elif any(head[above]) or not gaps:
            break
    for below in range(row + 1, len(head)):
        if _is_heading(head[below]):
            last = below
        elif any(head[below][1:]) or (any(head[below]) and not naming.fits(head[below][0], _AGE)):
            break
    return range(first, last + 1)


def stacked_texts(head: list[list[str]], rows: range) -> list[list[str]]:
    """The texts above each column, from the top. A text holds for the columns up to the next."""
    width = max(len(head[row]) for row in rows)
    block = [head[row] + [""] * (width - len(head[row])) for row in rows]
    below = head[rows.stop :]
    parts: list[list[str]] = []
    held = [""] * len(block)
    for j in range(width):
        own = [cells[j] for cells in block]
        if any(own):
            top = next(n for n, text in enumerate(own) if text)
            held[top:] = own[top:]
        # A column of flags, or an empty one, belongs to nothing on its left.
        figures = any(is_figure(c[j]) or _GAP.fullmatch(c[j]) for c in below if j < len(c))
        if figures or not all(map(naming.is_harmless, own)):
            own = [*held[:-1], own[-1]] if any(own) or len(held) > 1 else own
        parts.append(list(dict.fromkeys(filter(None, own))))
    return parts


def _is_heading(cells: list[str]) -> bool:
    """Words or years, some of them past the first column; and no figure but years."""
    figures = [cell for cell in cells if is_figure(cell)]
    if not any(cells[1:]) or not all(map(bare_year, figures)):
        return False
    # A year at the start of a row is that of its figures, and a sign stands for a missing one.
    return not (cells[0] in figures or any(_GAP.fullmatch(cell) for cell in cells[1:]))

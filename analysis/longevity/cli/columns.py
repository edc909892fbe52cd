"""Rows of values as aligned text."""

from collections.abc import Sequence


def print_columns(rows: Sequence[Sequence[object]]) -> None:
    """Print `rows` in columns; those that hold numbers are aligned right."""
    texts = [[_text(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    numeric = [any(isinstance(c, int | float) for c in cells) for cells in zip(*rows, strict=True)]
    for row in texts:
        cells = zip(row, widths, numeric, strict=True)
        line = "  ".join(cell.rjust(n) if right else cell.ljust(n) for cell, n, right in cells)
        print(line.rstrip())


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= 1e6 else f"{cell:.7g}"
    return "-" if cell is None else str(cell)

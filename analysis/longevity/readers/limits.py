"""How large an input may be. Past a limit it is refused before it is held in memory."""

import stat
from pathlib import Path

from longevity.core.errors import InputError

MOST_BYTES = 2_000_000_000
"""Of one file, unpacked."""
MOST_ROWS = 20_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 200_000_000
MOST_GROUPS = 100
HEAD_ROWS = 60
"""The header must stand within this many rows of the top."""
OLDEST_AGE = 150
YEARS = (1500, 2500)
LONGEST_MATURITY = 200


def require_file(path: Path, name: str, most: int | None = None) -> None:
    """Refuse anything but an ordinary file of at most `most` bytes."""
    try:
        status = path.stat()
    except FileNotFoundError:
        raise InputError(f"{name} does not exist. It was looked for at {path}.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{name} cannot be opened: {error}.") from None
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{name} is a folder or a device. Name a file.")
    if status.st_size == 0:
        raise InputError(f"{name} is empty. Export or download it again.")
    require_bytes(name, status.st_size, most)


def require_bytes(name: str, size: int, most: int | None = None) -> None:
    """Refuse more bytes than the limit."""
    most = most or MOST_BYTES
    if size > most:
        raise InputError(f"{name} holds {size:,} bytes; the limit is {most:,}. Make it smaller.")


def require_shape(name: str, rows: int, columns: int) -> None:
    """Refuse a table with too many rows, columns or cells."""
    for count, most, what in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    ):
        if count > most:
            raise InputError(
                f"{name} spans {count:,} {what}; the limit is {most:,}. "
                "Remove what lies outside the table, or add rows up by sex and age."
            )

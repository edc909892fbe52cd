"""Which disk is full. The system's error for a failed write names no path."""

from __future__ import annotations

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from longevity.core.errors import ComputationError, LongevityError

_NO_SPACE = (errno.ENOSPC, errno.EDQUOT)
_ALMOST_NONE = 20_000_000


@contextmanager
def naming_full_disk(places: Sequence[Path]) -> Iterator[None]:
    """Say where space ran out: in one of `places`, or in the folder for temporary files."""
    try:
        yield
    except Exception as error:
        if not _lacks_space(error):
            raise
        folders = [_existing(place) for place in (*places, Path(tempfile.gettempdir()))]
        full = [folder for folder in folders if shutil.disk_usage(folder).free < _ALMOST_NONE]
        # A quota that is used up leaves the disk itself with room.
        where = " or ".join(map(str, dict.fromkeys(full or folders)))
        named = DiskFull(f"There is no space left for {where}. Free some, or write elsewhere.")
        for note in getattr(error, "__notes__", ()):
            named.add_note(note)
        raise named from None


class DiskFull(ComputationError):
    """A write failed for lack of space."""


def _lacks_space(error: Exception) -> bool:
    """Notebooks, pandoc and the workbook's writer pass on only the words of the system's error."""
    if isinstance(error, OSError) and error.errno in _NO_SPACE:
        return True
    own_words = isinstance(error, LongevityError) and not isinstance(error, ComputationError)
    return not own_words and any(os.strerror(number) in str(error) for number in _NO_SPACE)


def _existing(place: Path) -> Path:
    place = place.absolute()
    return next(folder for folder in (place, *place.parents) if os.path.isdir(folder))  # noqa: PTH112 - never raises

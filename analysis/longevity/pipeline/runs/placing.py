"""A run is built in a hidden folder beside its place, and moved there once it is whole."""

from __future__ import annotations

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from longevity.core.errors import InputError
from longevity.pipeline import manifest

_PREFIX = ".unfinished-longevity-"
_LOCK, _LOCKED, _ASIDE = "lock", "locked", "replaced"
_TRIES = 5


@contextmanager
def building_site(parent: Path) -> Iterator[Path]:
    """A private folder in `parent`, removed afterwards. Those of killed runs go first."""
    parent.mkdir(parents=True, exist_ok=True)
    for abandoned in parent.glob(f"{_PREFIX}*/{_LOCKED}"):
        # The system frees a lock when its process ends, however it ends.
        with suppress(OSError):
            with FileLock(abandoned.with_name(_LOCK), timeout=0):
                pass
            _clear(abandoned.parent)
    site = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent)).resolve()
    lock = FileLock(site / _LOCK, timeout=0)
    try:
        with suppress(OSError, NotImplementedError):  # Without locks, nobody clears it for us.
            lock.acquire()
            (site / _LOCKED).touch()
        yield site
    finally:
        (site / _LOCKED).unlink(missing_ok=True)
        lock.release()
        _clear(site)


def check_place(out: Path) -> None:
    """Refuse a place that holds anything but exactly an earlier run."""
    if Path.cwd().is_relative_to(out.resolve()):
        raise InputError(f"A run cannot replace the working folder {out}. Choose another --out.")
    if not out.exists() or (out.is_dir() and not any(out.iterdir())):
        return
    try:
        found = manifest.differences(out)
    except InputError:
        raise InputError(
            f"{out} is neither an empty folder nor a run that this release can replace. "
            "Nothing was overwritten. Choose another --out."
        ) from None
    if found:
        raise InputError(
            f"{out} holds a run in which {found[0].file} was {found[0].change}. "
            "Nothing was overwritten. Move it away, or choose another --out."
        )


def move_in(run: Path, out: Path, site: Path) -> bool:
    """Move the finished `run` from `site` to `out`. True if it replaced an earlier one."""
    for _ in range(_TRIES - 1):
        # Another run may be arriving at the same place.
        with suppress(OSError, InputError):
            return _move_in(run, out, site)
        time.sleep(0.2)
    return _move_in(run, out, site)


def _move_in(run: Path, out: Path, site: Path) -> bool:
    check_place(out)
    place = out.resolve()
    aside = site / _ASIDE / place.name
    if place.exists():
        shutil.rmtree(aside, ignore_errors=True)
        aside.parent.mkdir(exist_ok=True)
        place.rename(aside)
    run.rename(place)
    replaced = aside.exists() and any(aside.iterdir())
    with suppress(FileNotFoundError):
        aside.parent.rename(site / "discarded")
    return replaced


def _clear(site: Path) -> None:
    """Remove a site, after putting back an earlier run whose successor never arrived."""
    for earlier in site.glob(f"{_ASIDE}/*"):
        if not (site.parent / earlier.name).exists():
            earlier.rename(site.parent / earlier.name)
    shutil.rmtree(site, ignore_errors=True)

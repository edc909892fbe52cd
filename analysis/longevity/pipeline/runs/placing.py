"""A run is built in a hidden folder beside its place, and moved there once it is whole."""

from __future__ import annotations

import itertools
import shutil
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from longevity.core.errors import ComputationError, InputError
from longevity.pipeline import manifest
from longevity.pipeline.strays import is_stray

_PREFIX = ".unfinished-longevity-"
_LOCK, _LOCKED, _ASIDE = "lock", "locked", "replaced"
_PAUSES = (0.1, 0.2, 0.4, 0.8, 1.5, 3.0)
"""Seconds between tries at a rename, which on Windows fails while any file within is open."""


@contextmanager
def building_site(parent: Path) -> Iterator[Path]:
    """A new folder in `parent`, removed afterwards. Those of killed runs go first."""
    parent.mkdir(parents=True, exist_ok=True)
    for abandoned in parent.glob(f"{_PREFIX}*/{_LOCKED}"):
        # The system frees a lock when its process ends, however it ends.
        with suppress(OSError):
            with FileLock(abandoned.with_name(_LOCK), timeout=0):
                pass
            _clear(abandoned.parent)
    site = (parent / f"{_PREFIX}{uuid.uuid4().hex[:8]}").resolve()
    # On Windows all that is made in a private folder stays private, also once it is moved out.
    site.mkdir(mode=0o777 if sys.platform == "win32" else 0o700)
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
    if not out.exists() or (out.is_dir() and _is_empty(out)):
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
    """Move the finished `run` from `site` to `out`. True if it replaced an earlier one.

    If the place cannot be had, the run is kept beside it and the error says where.
    """
    try:
        for pause in _PAUSES[:3]:
            # Another run may be arriving at the same place.
            with suppress(OSError, InputError):
                return _move_in(run, out, site)
            time.sleep(pause)
        return _move_in(run, out, site)
    except (OSError, InputError) as error:
        failure = (
            error
            if isinstance(error, InputError)
            else ComputationError(
                f"The run could not take the place {out}: {error.strerror}. Is a file in it open?"
            )
        )
        failure.add_note(f"The finished run is in {keep_beside(run, out, 'new')}.")
        raise failure from None


def keep_beside(folder: Path, out: Path, label: str) -> Path:
    """Move `folder` to `out.LABEL`, or with a number if that is taken, and give the place."""
    out = out.resolve()
    names = (f"{out.name}.{label}{f'-{n}' * (n > 1)}" for n in itertools.count(1))
    place = next(path for name in names if not (path := out.with_name(name)).exists())
    move(folder, place)
    return place


def move(folder: Path, place: Path) -> None:
    """Rename `folder`. If a virus scanner holds on to a file in it for long, copy it instead."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            folder.rename(place)
            return
        time.sleep(pause)
    place.mkdir()
    try:
        shutil.copytree(folder, place, dirs_exist_ok=True)
    except BaseException:
        shutil.rmtree(place, ignore_errors=True)
        raise
    shutil.rmtree(folder, ignore_errors=True)


def _move_in(run: Path, out: Path, site: Path) -> bool:
    check_place(out)
    place = out.resolve()
    aside = site / _ASIDE / place.name
    if place.exists():
        shutil.rmtree(aside, ignore_errors=True)
        aside.parent.mkdir(exist_ok=True)
        place.rename(aside)
    move(run, place)
    replaced = aside.exists() and not _is_empty(aside)
    with suppress(OSError):
        aside.parent.rename(site / "discarded")
    return replaced


def _is_empty(folder: Path) -> bool:
    return all(is_stray(path.relative_to(folder).as_posix()) for path in folder.rglob("*"))


def _clear(site: Path) -> None:
    """Remove a site, after putting back an earlier run whose successor never arrived."""
    for earlier in site.glob(f"{_ASIDE}/*"):
        if not (site.parent / earlier.name).exists():
            move(earlier, site.parent / earlier.name)
    shutil.rmtree(site, ignore_errors=True)

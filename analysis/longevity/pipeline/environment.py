"""The software that computes a run, other than this library."""

from __future__ import annotations

import platform
import re
from functools import cache
from importlib import metadata

_PROJECT = "longevity-report"


@cache
def packages() -> dict[str, str]:
    """The version of every installed package that the library needs, directly or not.

    Where the library runs from its sources without being installed, that is every package.
    """
    try:
        waiting = _required(metadata.distribution(_PROJECT))
    except metadata.PackageNotFoundError:
        waiting = {_normal(found.name) for found in metadata.distributions()}
    versions: dict[str, str] = {}
    while waiting:
        name = waiting.pop()
        try:
            found = metadata.distribution(name)
        except metadata.PackageNotFoundError:
            continue  # It is for another platform.
        versions[name] = found.version
        waiting |= _required(found) - versions.keys()
    return dict(sorted(versions.items()))


def machine() -> str:
    """The operating system and the kind of processor."""
    return f"{platform.system()} {platform.machine()}"


def versions() -> dict[str, str]:
    """The packages, Python and the machine."""
    return packages() | {"python": platform.python_version(), "platform": machine()}


def _required(distribution: metadata.Distribution) -> set[str]:
    lines = (line for line in distribution.requires or () if not re.search(r"\bextra\s*==", line))
    return {_normal(re.split(r"[^\w.-]", line)[0]) for line in lines}


def _normal(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()

"""Single steps of a notebook, reused when their arguments and code are the same."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from typing import Any

from longevity.pipeline import store
from longevity.pipeline.cache.disk import Cache
from longevity.pipeline.cache.library import Library
from longevity.pipeline.hashes import hash_of


@dataclass(frozen=True)
class Memo:
    """What a run tells a notebook's process, so that it can use the cache for its steps."""

    cache: str
    library: Library
    versions: dict[str, str]

    @classmethod
    def read(cls, path: Path) -> Memo | None:
        """What `write` wrote, if anything."""
        if not path.exists():
            return None
        written = json.loads(path.read_bytes())
        return cls(**written | {"library": Library(**written["library"])})

    def write(self, path: Path) -> None:
        """Write it for `read`."""
        path.parent.mkdir(parents=True, exist_ok=True)
        library = {each.name: getattr(self.library, each.name) for each in fields(Library)}
        path.write_text(json.dumps(vars(self) | {"library": library}), encoding="utf-8")


def call(
    step: Callable[..., Any],
    args: Sequence[object],
    kwargs: Mapping[str, object],
    memo: Memo | None,
) -> tuple[Any, bool]:
    """The step's result, and whether it came from the cache.

    The result is always packed and unpacked, so that it is the same either way.
    """
    if memo is None:
        value = step(*args, **kwargs)
        try:
            content = store.packed(value)
        except TypeError:  # As when a reader tries a model of their own in an open notebook.
            return value, False
        return store.load(content), False
    arguments, modules = store.fingerprint(partial(step, *args, **kwargs))
    code = memo.library.reach({*modules, __name__})
    cache, key = Cache(Path(memo.cache)), hash_of([arguments, code, memo.versions])
    if (known := cache.read("step", key)) is not None:
        return store.load(known), True
    content = store.packed(step(*args, **kwargs))
    if memo.library.is_current(code):
        cache.write("step", key, content)
    return store.load(content), False

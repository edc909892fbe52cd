"""Library values on disk, as JSON and arrays in one file. Never a pickle.

The file holds the length of the JSON, the JSON, and then the arrays' bytes.
Only this library's dataclasses are rebuilt, so opening a file runs none of its author's code.
These files pass between chapters and live in the cache; no finished run holds one.
"""

from __future__ import annotations

import dataclasses
import datetime
import hashlib
import importlib
import inspect
import io
import json
import re
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from longevity.core.errors import ComputationError

_LENGTH = 8
_MODULE = re.compile(r'"(?:class|function)": "([\w.]+):')


def save(value: object, path: Path) -> None:
    """Write dataclasses, arrays, dates, tuples, lists, dicts and scalars."""
    content = packed(value)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def packed(value: object) -> bytes:
    """What `save` writes."""
    arrays: list[NDArray[Any]] = []
    layout = _flatten(value, arrays, {})
    by_column = [each.flags.f_contiguous and not each.flags.c_contiguous for each in arrays]
    kinds = [(a.dtype.str, a.shape, "CF"[f]) for a, f in zip(arrays, by_column, strict=True)]
    head = json.dumps([kinds, layout]).encode()
    body = (_bytes_of(a.T if f else a) for a, f in zip(arrays, by_column, strict=True))
    return b"".join([len(head).to_bytes(_LENGTH), head, *body])


def load(source: Path | bytes) -> Any:
    """What `save` wrote, or `packed` gave."""
    with io.BytesIO(source) if isinstance(source, bytes) else source.open("rb") as file:
        (kinds, layout), arrays = json.loads(_head(file)), []
        for kind, shape, order in kinds:
            if np.dtype(kind).hasobject:
                raise ComputationError("A stored array holds objects, which ours never do.")
            arrays.append(array := np.empty(shape, kind, order))
            if file.readinto(_bytes_of(array.T if order == "F" else array)) != array.nbytes:
                raise ComputationError("A stored value is cut short.")
    return _rebuild(layout, arrays)


def modules_in(path: Path) -> set[str]:
    """The modules that define the classes in a file of `save`."""
    with path.open("rb") as file:
        return set(_MODULE.findall(_head(file).decode()))


def _head(file: IO[bytes]) -> bytes:
    return file.read(int.from_bytes(file.read(_LENGTH)))


def _bytes_of(array: NDArray[Any]) -> memoryview:
    """Without a copy, if it is contiguous."""
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8).data


def digest(value: object) -> str:
    """A hash of the content of `value`, which may also hold the library's functions."""
    return fingerprint(value)[0]


def fingerprint(value: object) -> tuple[str, set[str]]:
    """The `digest` of `value`, and the modules that define its classes and functions."""
    arrays: list[NDArray[Any]] = []
    layout = json.dumps(_flatten(value, arrays, None))
    hashed = hashlib.sha256(layout.encode())
    for array in arrays:
        hashed.update(f"{array.dtype.str}{array.shape}".encode())
        hashed.update(_bytes_of(array))
    return hashed.hexdigest(), set(_MODULE.findall(layout))


def _flatten(value: Any, arrays: list[NDArray[Any]], seen: dict[int, int] | None) -> Any:
    """`value` as JSON, with its arrays moved to `arrays`.

    For a file, `seen` is kept so that each array is written once. For a hash it is None.
    """
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if type(value) is np.ndarray and not value.dtype.hasobject:
        place = len(arrays) if seen is None else seen.setdefault(id(value), len(arrays))
        if place == len(arrays):
            arrays.append(value)
        return {"array": place}
    if isinstance(value, datetime.date):
        return {"date": value.isoformat()}
    if isinstance(value, list):
        return [_flatten(item, arrays, seen) for item in value]
    if isinstance(value, range):
        return {"range": [value.start, value.stop, value.step]}
    if type(value) is tuple:
        return {"tuple": _flatten(list(value), arrays, seen)}
    if isinstance(value, dict):
        return {"dict": _flatten([list(pair) for pair in value.items()], arrays, seen)}
    if dataclasses.is_dataclass(value) and type(value).__module__.startswith("longevity."):
        names = [field.name for field in dataclasses.fields(value) if field.init]
        fields = {name: _flatten(getattr(value, name), arrays, seen) for name in names}
        return {"class": f"{type(value).__module__}:{type(value).__name__}", "fields": fields}
    if seen is None and callable(value):
        return _callable(value, arrays)
    raise TypeError(f"A {type(value).__name__} cannot be stored.")


def _callable(value: Any, arrays: list[NDArray[Any]]) -> Any:
    """A function by its name, with whatever is bound to it."""
    if isinstance(value, partial):
        bound = [value.func, value.args, sorted(value.keywords.items())]
        return {"partial": _flatten(bound, arrays, None)}
    if inspect.ismethod(value):
        return {"method": _flatten([value.__func__, value.__self__], arrays, None)}
    name = f"{getattr(value, '__module__', '')}:{getattr(value, '__qualname__', '<>')}"
    if not name.startswith("longevity.") or "<" in name:
        raise TypeError(f"Only the library's named functions can be cached, not {value!r}.")
    return {"function": name}


def _rebuild(node: Any, arrays: list[NDArray[Any]]) -> Any:
    if isinstance(node, list):
        return [_rebuild(item, arrays) for item in node]
    if not isinstance(node, dict):
        return node
    if "array" in node:
        return arrays[node["array"]]
    if "date" in node:
        return datetime.date.fromisoformat(node["date"])
    if "range" in node:
        return range(*node["range"])
    if "tuple" in node:
        return tuple(_rebuild(node["tuple"], arrays))
    if "dict" in node:
        return dict(_rebuild(node["dict"], arrays))
    module, _, name = node["class"].partition(":")
    ours = module.startswith("longevity.") and "__" not in module
    kind = getattr(importlib.import_module(module), name, None) if ours else None
    if not (
        isinstance(kind, type) and dataclasses.is_dataclass(kind) and kind.__module__ == module
    ):
        raise ComputationError(f"A stored value names {node['class']}, which is not ours.")
    return kind(**{key: _rebuild(item, arrays) for key, item in node["fields"].items()})

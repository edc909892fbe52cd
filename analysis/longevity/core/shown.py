"""How results show themselves at a prompt, in a notebook and as a data frame."""

from __future__ import annotations

import html
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

if TYPE_CHECKING:
    from pandas import DataFrame


class Shown:
    """A result that is summed up by the attributes in `_shown`. A dataclass needs `repr=False`."""

    _shown: ClassVar[tuple[str, ...]]

    def to_frame(self) -> DataFrame:
        """The figures, as one row."""
        return frame(**{name: [getattr(self, name)] for name in self._shown})

    def __repr__(self) -> str:
        parts = (f"{name}={_short(getattr(self, name))}" for name in self._shown)
        return f"{type(self).__name__}({', '.join(parts)})"

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(index=False, max_rows=12, float_format=_short)
        return f"<p><code>{html.escape(repr(self))}</code></p>{table}"


def frame(**columns: Any) -> DataFrame:
    """A data frame; pandas is loaded only now."""
    import pandas

    return pandas.DataFrame(columns)


def by_cell(axes: Any, **values: Any) -> DataFrame:
    """Arrays [sex, age, year] with a row for each cell of the `sexes`, `ages` and `years`."""
    sex, age, year = np.meshgrid(axes.sexes, axes.ages, axes.years, indexing="ij")
    columns = {"sex": sex, "age": age, "year": year} | values
    return frame(**{name: np.ravel(column) for name, column in columns.items()})


def _short(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return "..".join(map(_short, value[[0, -1] if len(value) > 1 else slice(1)].tolist()))
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1e5 else f"{value:.6g}"
    return repr(value)

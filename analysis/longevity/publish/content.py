"""What a run gives the report's sources. All text but the passages is plain, not yet escaped."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Figure:
    """The drawing `figures/LABEL.svg`, made by the notebook of `chapter`."""

    chapter: str
    caption: str
    alt: str
    note: str = ""


@dataclass(frozen=True)
class PrintedTable:
    """A table's text, and the run's file that holds its `data`.

    `chapter` is empty for a table that no notebook made. The `note` stands under the table, and
    the rows whose positions are in `strong` are bold.
    """

    chapter: str
    data: str
    caption: str
    headers: Sequence[str]
    numeric: Sequence[bool]
    rows: Sequence[Sequence[str]]
    note: str = ""
    strong: Sequence[int] = ()


@dataclass(frozen=True)
class Part:
    """A chapter of the report or an `appendix`, or the reason why it is `left_out`."""

    name: str
    title: str
    notice: str = ""
    warnings: Sequence[str] = ()
    left_out: str = ""
    appendix: bool = False


@dataclass(frozen=True)
class Document:
    """Variables and flags have dotted names; exhibits go by their labels.

    `passages` are the firm's own texts, as safe Markdown; `logo` is a file in the run's folder.
    The `unprinted_warnings` stay out of the summary: an appendix has them, or a draft implies them.
    """

    date: datetime.date
    variables: Mapping[str, str]
    flags: Mapping[str, bool]
    exhibits: Mapping[str, Figure | PrintedTable]
    parts: Sequence[Part]
    warnings: tuple[str, ...]
    passages: Mapping[str, str] = field(default_factory=dict)
    logo: str | None = None
    unprinted_warnings: tuple[str, ...] = ()

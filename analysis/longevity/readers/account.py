"""How each file was understood: for `longevity check`, the report and library users.

An account holds names, counts and row numbers, never a folder or the content of a person's row.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from longevity.core.arrays import Ints, runs
from longevity.core.errors import InputError


class InputWarning(UserWarning):
    """A file was read, but under an assumption that its owner should check."""


class InputProblems(InputError):
    """Several problems at once, a line for each."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = tuple(dict.fromkeys(problems))

    def __str__(self) -> str:
        return "\n".join(self.problems)


def problems_of(error: InputError) -> tuple[str, ...]:
    """The problems that `error` reports."""
    return error.problems if isinstance(error, InputProblems) else (str(error),)


@dataclass(frozen=True)
class Exclusion:
    """Rows that were not used: how many, which, and why."""

    count: int
    where: str
    reason: str


@dataclass(eq=False)
class Account:
    """One file as it was read.

    `columns` maps our names to the file's headers. `rows` counts the rows used. `notes` are the
    rules applied, and `warnings` the assumptions that may be wrong.
    """

    name: str
    form: str = ""
    encoding: str = ""
    separator: str = ""
    sheet: str = ""
    header_row: int | None = None
    columns: dict[str, str] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    currencies: list[str] = field(default_factory=list)
    rows: int = 0
    left_out: list[Exclusion] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def layout(self) -> str:
        """The file's form in one phrase."""
        parts = [
            self.form,
            self.encoding,
            self.separator and f"separated by {self.separator}",
            self.sheet and f"sheet “{self.sheet}”",
            f"header in row {self.header_row}" if (self.header_row or 0) > 1 else "",
        ]
        return ", ".join(filter(None, parts))

    @property
    def mapping(self) -> str:
        """The columns used, each with the file's own name where that differs."""
        return ", ".join(
            ours if ours == theirs else f"{ours} from {theirs}"
            for ours, theirs in self.columns.items()
        )

    def remarks(self) -> list[str]:
        """The notes and exclusions, each as a sentence that names the file."""
        left_out = [f"Left out {part.where}: {part.reason}." for part in self.left_out]
        return [f"{self.name}: {text}" for text in (*self.notes, *left_out)]

    def cautions(self) -> list[str]:
        """The warnings, each as a sentence that names the file."""
        return [f"{self.name}: {text}" for text in self.warnings]


_listeners: ContextVar[tuple[list[Account], ...]] = ContextVar("listeners", default=())


@contextmanager
def recording() -> Iterator[list[Account]]:
    """Collect the account of every file read in the block, also of one that is refused.

    Outside such a block, a file's warnings are issued as `InputWarning`.
    """
    accounts: list[Account] = []
    token = _listeners.set((*_listeners.get(), accounts))
    try:
        yield accounts
    finally:
        _listeners.reset(token)


@contextmanager
def accounting(name: str) -> Iterator[Account]:
    """A new account. It is dropped if the block does not get as far as the file's columns."""
    account = Account(name)
    for accounts in _listeners.get():
        accounts.append(account)
    try:
        yield account
    finally:
        for accounts in () if account.columns else _listeners.get():
            accounts.remove(account)
    _issue(account)


@contextmanager
def remarking() -> Iterator[Callable[[str], None]]:
    """A way to warn of the files read in the block together, in the account of the first."""
    with recording() as accounts:
        yield lambda text: accounts[0].warnings.append(text)
    for account in accounts:
        _issue(account)


def _issue(account: Account) -> None:
    if not _listeners.get():
        for text in account.cautions():
            warnings.warn(text, InputWarning, stacklevel=1)


def name_rows(rows: Ints, most: int = 6) -> str:
    """Row numbers as text for a message.

    >>> import numpy as np
    >>> name_rows(np.array([2, 3, 4, 9]))
    'rows 2-4, 9'
    """
    spans = runs(rows[:1000].tolist()).split(", ")
    if len(spans) > most or len(rows) > 1000:
        return f"{len(rows):,} rows, the first being row {rows[0]}"
    return f"row{'s' * (len(rows) > 1)} {', '.join(spans)}"


def quoted(text: str, most: int = 40) -> str:
    """A file's own text, short and fit for a terminal."""
    return repr(text if len(text) <= most else f"{text[:most]}…")


def typed(text: str) -> str:
    """A file's own text as a value in a setting, in quotes where YAML needs them.

    >>> typed("OP per jaar"), typed("% spouse")
    ('OP per jaar', "'% spouse'")
    """
    plain = re.fullmatch(r"\w[\w .()/+%-]*", text) and text.lower() not in ("null", "true", "false")
    return text if plain else "'" + text.replace("'", "''") + "'"

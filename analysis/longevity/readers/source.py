"""A file, and what the user says about reading it. A study's inputs share these options."""

# ruff: noqa: RUF009 - `_option` makes a field
from __future__ import annotations

import codecs
import os
import re
from dataclasses import MISSING, dataclass, field, fields
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias, get_type_hints

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    Field,
    ValidationError,
    create_model,
)

from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.text import Text, Word

Separator: TypeAlias = Literal["comma", "semicolon", "tab", "bar", "spaces"]
Mark: TypeAlias = Literal["point", "comma"]
DateOrder: TypeAlias = Literal["day-first", "month-first"]
Unit: TypeAlias = Literal[
    "decimal", "percent", "per-mille", "basis-points", "per-100000", "per-million"
]
Measure: TypeAlias = Literal["probabilities", "rates", "survivors"]
YearType: TypeAlias = Literal["calendar", "birth"]
RateType: TypeAlias = Literal["spot", "par", "forward", "instantaneous-forward"]
Compounding: TypeAlias = Literal["annual", "semiannual", "continuous"]
TermUnit: TypeAlias = Literal["years", "months", "days"]
Moment: TypeAlias = Literal["start", "middle", "end"]
Period: TypeAlias = Literal["year", "half-year", "quarter", "month", "week", "payment"]

CELL_RANGE = re.compile(r"([A-Z]{1,3})([1-9]\d{0,7}):([A-Z]{1,3})([1-9]\d{0,7})?", re.ASCII)
_SIGNS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "spaces", ".": "point"}


def column_number(letters: str) -> int:
    """A spreadsheet's column, counted from 1.

    >>> column_number("AB")
    28
    """
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1]))


def _by_name(value: object) -> object:
    return _SIGNS.get(value, value) if isinstance(value, str) else value


def _known_encoding(name: str | None) -> str | None:
    try:
        codecs.lookup(name or "utf-8")
    except (LookupError, ValueError):
        raise ValueError("give an encoding such as utf-8, cp1252 or cp850") from None
    return name


def _rows(text: str | None) -> str | None:
    match = re.fullmatch(r"([1-9]\d{0,7})(?:-(\d{1,8}))?", text or "1", re.ASCII)
    if not (match and 0 <= int(match[2] or match[1]) - int(match[1]) < limits.HEAD_ROWS):
        raise ValueError("give a row or a run of rows, such as 4 or 3-4")
    return text


def _range(text: str | None) -> str | None:
    match = CELL_RANGE.fullmatch((text or "A1:A1").upper().replace("$", ""))
    if not match or (
        column_number(match[1]) > column_number(match[3])
        or int(match[2]) > int(match[4] or match[2])
    ):
        raise ValueError("give a range such as B5:F120, or B5:F for all rows from 5")
    return text and match[0]


def _option(description: str, *, mapping: bool = False) -> Any:
    make = partial(field, metadata={"description": description})
    return make(default_factory=dict) if mapping else make(default=None)


@dataclass(frozen=True)
class Source:
    """A file with the reading options of a study's input, checked in the same way.

    Whatever is left at None is found from the file, and refused if the file does not settle it.
    """

    path: Path
    columns: dict[str, Word | None] = _option(
        "The file's own name or position for each of our columns, as in `{age: Lft, q: 3}`; null "
        "passes one over.",
        mapping=True,
    )
    sex: Literal["male", "female"] | None = _option(
        "The sex of every row, for a file without that column; else the only sex to read."
    )
    codes: dict[str, dict[Word, Text]] = _option(
        "What the values of a column mean, as in `{sex: {1: male, 2: female}}`. Groups keep the "
        "order in which they are listed here.",
        mapping=True,
    )
    sheet: Word | None = _option("The sheet of a workbook, if several hold such a table.")
    encoding: Annotated[str | None, AfterValidator(_known_encoding)] = _option(
        "The encoding of a text file that is not UTF-8, UTF-16 or Windows-1252, such as `cp850`."
    )
    separator: Annotated[Separator | None, BeforeValidator(_by_name)] = _option(
        "What separates the columns of a text file."
    )
    decimal: Annotated[Mark | None, BeforeValidator(_by_name)] = _option(
        "The decimal mark, where a figure such as 1.234 leaves it open."
    )
    date_order: DateOrder | None = _option(
        "The order in dates such as 01-02-1960, where no date in the column settles it."
    )
    unit: Unit | None = _option("The unit of rates or probabilities that carry no percent sign.")
    holds: Measure | None = _option(
        "What a life table's figures are, where its header does not say."
    )
    member: Word | None = _option("The file to read in a zip archive that holds several.")
    cells: Annotated[Word | None, AfterValidator(_range)] = _option(
        "The range that holds the table and its header, such as `B5:F120` or `B5:F`."
    )
    header_rows: Annotated[Word | None, AfterValidator(_rows)] = _option(
        "The row or rows of the header, such as `4` or `3-4`."
    )
    where: dict[Word, Word] = _option(
        "The rows to read, by the value in a column, as in `{geo: NL}`.", mapping=True
    )
    scale: Annotated[float | None, Field(gt=0, le=1e9)] = _option(
        "What counts and amounts are multiplied by, such as 1000, unless their own header says."
    )
    year_type: YearType | None = _option(
        "Whether a life table's years are calendar years or years of birth."
    )
    closure: Literal["last-age", "kannisto"] | None = _option(
        "How a short life table ends: all die at its last age, or it is extended to age 120."
    )
    age_at: Literal["last-birthday", "year-end"] | None = _option(
        "Whether deaths go by the age at death, or by the age on 31 December."
    )
    population_at: Moment | None = _option(
        "When in the year a population is counted; `middle` also stands for a mean or an exposure."
    )
    rate_type: RateType | None = _option("What a curve's rates are.")
    compounding: Compounding | None = _option("How a curve's rates are compounded.")
    maturity_unit: TermUnit | None = _option("The unit of maturities that are bare numbers.")
    amount_per: Period | None = _option(
        "The period of a portfolio's amounts; `payment` follows each row's `frequency`."
    )

    def __post_init__(self) -> None:
        try:
            object.__setattr__(self, "path", Path(self.path))
        except TypeError:
            raise InputError(f"A file is given by its path, not by {self.path!r:.60}.") from None
        if given := self.options:
            try:
                checked = _checker().model_validate(given)
            except ValidationError as error:
                raise InputError("\n".join(map(self._fault, error.errors()))) from None
            for name in given:
                object.__setattr__(self, name, getattr(checked, name))

    @classmethod
    def of(cls, file: File) -> Source:
        """`file` as a source."""
        return file if isinstance(file, Source) else cls(file)  # type: ignore[arg-type]

    @property
    def name(self) -> str:
        """The file's name without its folder, fit to print."""
        name = self.path.name or str(self.path)
        return name.encode("utf-8", "surrogateescape").decode("utf-8", "replace")

    @property
    def options(self) -> dict[str, Any]:
        """The options that are set."""
        values = {each.name: getattr(self, each.name) for each in fields(self)[1:]}
        return {name: value for name, value in values.items() if value not in (None, {})}

    def _fault(self, error: Any) -> str:
        option, reason = error["loc"][0], error["msg"].removeprefix("Value error, ")
        reason = reason.replace("Input should be", "it must be")
        return f"{self.name}: {option} is {getattr(self, option)!r:.80}: {reason}."


def option_fields() -> dict[str, Any]:
    """The options, as pydantic's `create_model` takes them."""
    hints = get_type_hints(Source, include_extras=True)
    return {
        each.name: (
            hints[each.name],
            Field({} if each.default is MISSING else None, **each.metadata),
        )
        for each in fields(Source)[1:]
    }


@cache
def _checker() -> type[BaseModel]:
    return create_model("Options", **option_fields())


File: TypeAlias = str | os.PathLike[str] | Source

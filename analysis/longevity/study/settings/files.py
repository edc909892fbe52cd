"""How a study names a file."""

from __future__ import annotations

import codecs
import os
from dataclasses import fields
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import ValidationInfo, field_validator, model_validator

from longevity.readers.source import DateOrder, Mark, Measure, Separator, Source, Unit
from longevity.study.settings.base import Section, Text, Word

_SIGNS = {
    "decimal": {".": "point", ",": "comma"},
    "separator": {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "spaces"},
}


def anchored(path: str | Path, folder: Path) -> Path:
    """`path` as seen from `folder`, with `~` as the user's home."""
    if "\0" in str(path):
        raise ValueError("a path cannot hold a NUL character")
    return folder / os.path.expanduser(path)  # noqa: PTH111 - Path.expanduser refuses ~$book.xlsx


class Located(Section):
    """Something given by a path, or by a mapping that holds one."""

    path: Path | None = None
    """The file, relative to the study."""

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str | Path) else value

    @field_validator("path")
    @classmethod
    def _from_study_folder(cls, path: Path | None, info: ValidationInfo) -> Path | None:
        return anchored(path, info.context["folder"]) if path and info.context else path


class InputFile(Located):
    """A table, and how to read it. What is not set is found from the file."""

    source: Text | None = None
    """Where the data comes from, for the report."""
    synthetic: bool = False
    """Whether the data is made up. The report then says so wherever it uses it."""
    columns: dict[str, Word | None] = {}
    """The file's own name for each of our columns, as in `{age: Lft}`; null passes one over."""
    codes: dict[str, dict[Word, Text]] = {}
    """What the values of a column mean, as in `{sex: {1: male, 2: female}}`. Groups keep the
    order in which they are listed here."""
    sex: Literal["male", "female"] | None = None
    """The sex of every row, for a file without that column; else the only sex to read."""
    sheet: Word | None = None
    """The sheet of a workbook, if several hold such a table."""
    encoding: str | None = None
    """The encoding of a text file that is not UTF-8, UTF-16 or Windows-1252, such as `cp850`."""
    separator: Separator | None = None
    """What separates the columns of a text file."""
    decimal: Mark | None = None
    """The decimal mark, where a figure such as 1.234 leaves it open."""
    date_order: DateOrder | None = None
    """The order in dates such as 01-02-1960, where no date in the column settles it."""
    unit: Unit | None = None
    """The unit of rates or probabilities that carry no percent sign."""
    holds: Measure | None = None
    """What a life table's figures are, where its header does not say."""

    @field_validator("decimal", "separator", mode="before")
    @classmethod
    def _by_name(cls, value: object, info: ValidationInfo) -> object:
        return _SIGNS[info.field_name or ""].get(value, value) if isinstance(value, str) else value

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            codecs.lookup(name or "utf-8")
        except LookupError:
            raise ValueError("give an encoding such as utf-8, cp1252 or cp850") from None
        return name

    @model_validator(mode="after")
    def _has_file(self) -> Self:
        if type(self) is InputFile and self.path is None:
            raise ValueError("give the file's path")
        return self

    def parts(self) -> dict[str, InputFile]:
        """The files that stand in for `path`, such as `deaths` and `exposures`."""
        return {name: part for name, part in self if isinstance(part, InputFile)}

    def reader_source(self, whole: InputFile | None = None) -> Source:
        """What the readers need. A part of a `whole` takes over the options that it lacks."""
        options: dict[str, Any] = {}
        for name in (field.name for field in fields(Source)):
            own, shared = getattr(self, name), getattr(whole or self, name)
            options[name] = shared | own if isinstance(own, dict) else own or shared
        return Source(**options)


class CountsInput(InputFile):
    """Deaths and exposures: one long table, or a file of each."""

    deaths: InputFile | None = None
    """Deaths, with `exposures`, in place of `path`."""
    exposures: InputFile | None = None
    """Exposures or mid-year populations, with `deaths`."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if not (self.deaths is None) == (self.exposures is None) == (self.path is not None):
            raise ValueError("give either one long table, or deaths with exposures")
        return self


class TableInput(InputFile):
    """A life table: one file, or a file for each sex."""

    male: InputFile | None = None
    """The men's table, in place of `path`."""
    female: InputFile | None = None
    """The women's table, in place of `path`."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.path is None) == (self.male is None and self.female is None):
            raise ValueError("give either one file, or a file under male and one under female")
        return self

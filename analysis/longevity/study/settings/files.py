"""How a study names a file."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import ValidationInfo, field_validator, model_validator

from longevity.readers.source import Source
from longevity.study.settings.base import Section, Text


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
        return info.context["folder"] / path.expanduser() if path and info.context else path


class InputFile(Located):
    """A table, and how to read it."""

    columns: dict[str, str] = {}
    """The file's own name for each of our columns."""
    sex: Literal["male", "female"] | None = None
    """The sex of every row, for a file without that column."""
    source: Text | None = None
    """Where the data comes from, for the report."""
    synthetic: bool = False
    """Whether the data is made up. The report then says so wherever it uses it."""

    def reader_source(self) -> Source:
        """What the readers need."""
        assert self.path is not None
        return Source(self.path, self.columns, self.sex)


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

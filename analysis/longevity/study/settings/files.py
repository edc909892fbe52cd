"""How a study names a file."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pydantic import ValidationInfo, create_model, field_validator, model_validator

from longevity.readers.source import Source, option_fields
from longevity.study.settings.base import Section, Text

_OPTIONS = option_fields()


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


class _Described(Located):
    source: Text | None = None
    """Where the data comes from, for the report."""
    synthetic: bool = False
    """Whether the data is made up. The report then says so wherever it uses it."""


if TYPE_CHECKING:
    _Readable = _Described
else:
    _Readable = create_model("_Readable", __base__=_Described, **_OPTIONS)


class InputFile(_Readable):
    """A table, and how to read it. What is not set is found from the file."""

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
        for name in ("path", *_OPTIONS):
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

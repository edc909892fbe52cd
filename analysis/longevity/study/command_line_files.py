"""Files named on the command line, with the reading options that a study would give them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError, create_model

from longevity.core.errors import InputError
from longevity.readers.account import InputProblems
from longevity.readers.source import Source, option_fields
from longevity.study.explanations import explain
from longevity.study.overrides import apply_overrides
from longevity.study.settings.base import Section
from longevity.study.settings.files import InputFile

_OPTIONS = list(option_fields())


def loose_sources(files: Mapping[str, Path | None], overrides: Sequence[str]) -> dict[str, Source]:
    """A source for each of the `files` given. An override is such as `portfolio.decimal=comma`."""
    settings: dict[str, Any] = {name: {"path": path} for name, path in files.items() if path}
    overrides = [override.removeprefix("inputs.") for override in overrides]
    for override in overrides:
        name, _, option = override.partition("=")[0].partition(".")
        if name not in settings or option.partition(".")[0] not in _OPTIONS:
            raise InputError(
                f"--set takes FILE.OPTION=VALUE here, not {override!r}. The files are "
                f"{', '.join(settings)}; the options are {', '.join(_OPTIONS)}."
            )
    definitions: dict[str, Any] = dict.fromkeys(settings, (InputFile, ...))
    root = create_model("Files", __base__=Section, **definitions)
    apply_overrides(settings, overrides, root)
    try:
        return {name: given.reader_source() for name, given in root.model_validate(settings)}
    except ValidationError as error:
        raise InputProblems(*(f"--set: {explain(each, root)}" for each in error.errors())) from None

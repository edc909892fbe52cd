"""Settings of the analysis of change and the validation appendix."""

from __future__ import annotations

from pathlib import Path

from pydantic import ValidationInfo, field_validator

from longevity.study.settings.base import Section
from longevity.study.settings.files import anchored


class ReviewSettings(Section):
    """The analysis of change and the validation appendix."""

    previous_run: Path | None = None
    """The folder of an earlier run, relative to the study. The report then walks the standard
    formula's figures and the reported SCR from that run to this one."""
    validation_data: Path | None = None
    """A folder with the third-party data of `longevity replicate`, relative to the study. Without
    it, the validation appendix skips the published figures that need such data."""

    @field_validator("previous_run", "validation_data")
    @classmethod
    def _from_study_folder(cls, path: Path | None, info: ValidationInfo) -> Path | None:
        return anchored(path, info.context["folder"]) if path and info.context else path

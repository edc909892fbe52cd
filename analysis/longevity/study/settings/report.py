"""The parts of the report that only the firm can write."""

from __future__ import annotations

from typing import Annotated

from pydantic import BeforeValidator, field_validator

from longevity.study.settings.base import Section, Text
from longevity.study.settings.files import Located

_LOGO_SUFFIXES = (".png", ".jpg", ".jpeg", ".svg")


def _one_or_more(value: object) -> object:
    return [value] if isinstance(value, str) else value


Names = Annotated[
    tuple[Text, ...], BeforeValidator(_one_or_more, json_schema_input_type=list[str] | str)
]


class ReportSettings(Section):
    """The firm's own part. Texts are plain, with empty lines between paragraphs. The report lists
    as outstanding what is missing here."""

    firm: Text | None = None
    """The firm's name, for the title page."""
    logo: Located | None = None
    """A PNG, JPEG or SVG file, for the title page."""
    authors: Names = ()
    """Who prepared the report."""
    reviewers: Names = ()
    """Who reviewed it."""
    scope: Text | None = None
    """The business that the model covers, and what it is used for."""
    governance: Text | None = None
    """Who owns, runs, validates and approves the model."""
    change_policy: Text | None = None
    """What counts as a major or minor change, and who approves it."""
    data_quality: Text | None = None
    """The firm's own checks of its data, and its reasons for any exclusion."""
    assumptions: Text | None = None
    """Why the assumptions suit this portfolio, and where expert judgement was used."""
    limitations: Text | None = None
    """Where the model does not work for this firm, and what is done about it."""
    changes: Text | None = None
    """The changes since the last report, and their reasons."""

    @field_validator("logo")
    @classmethod
    def _a_picture(cls, logo: Located | None) -> Located | None:
        if logo and (logo.path is None or logo.path.suffix.lower() not in _LOGO_SUFFIXES):
            raise ValueError(f"give a file that ends in one of {', '.join(_LOGO_SUFFIXES)}")
        return logo

    def passages(self) -> dict[str, str]:
        """The texts that the firm has written."""
        written = {name: getattr(self, name) or "" for name in PASSAGES}
        return {name: text for name, text in written.items() if text.strip()}

    def outstanding(self) -> dict[str, str]:
        """What the firm has still to give, by the name of its setting."""
        missing = {name: PASSAGES[name] for name in PASSAGES if name not in self.passages()}
        people = {"authors": "Authors", "reviewers": "Reviewers"}
        return {name: what for name, what in people.items() if not getattr(self, name)} | missing


PASSAGES = {
    "scope": "The business covered and the model's use",
    "governance": "Governance of the model",
    "change_policy": "The policy on changes to the model",
    "data_quality": "The firm's assessment of its data",
    "assumptions": "The firm's justification of the assumptions",
    "limitations": "Limits that are particular to the firm",
    "changes": "Reasons for the changes since the last report",
}

"""The parts of the report that only the firm can write."""

from __future__ import annotations

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Tag, ValidationInfo, field_validator

from longevity.study.settings.base import Section, Text, by_format
from longevity.study.settings.files import Located

PASSAGES = {
    "scope": "The business covered and the model's use",
    "governance": "Governance of the model",
    "change_policy": "The policy on changes to the model",
    "data_quality": "The firm's assessment of its data",
    "assumptions": "The firm's justification of the assumptions",
    "limitations": "Limits that are particular to the firm",
    "changes": "Reasons for the changes since the last report",
}
_LOGO_SUFFIXES = (".png", ".jpg", ".jpeg", ".svg")
_FILE_NAME = re.compile(r".+\.(md|markdown|txt)", re.IGNORECASE)
_BARE_NAME = re.compile(r"\S+\.(md|markdown|txt)", re.IGNORECASE)


def _one_or_more(value: object) -> object:
    return [value] if isinstance(value, str) else value


Names = Annotated[
    tuple[Text, ...], BeforeValidator(_one_or_more, json_schema_input_type=list[str] | str)
]


def _form(value: object) -> str:
    """Which of the two a passage is. Messages leave out a name in brackets."""
    return "[file]" if isinstance(value, dict | Located) else "[text]"


Passage = Annotated[
    Annotated[Text, Tag("[text]")] | Annotated[Located, Tag("[file]")], Discriminator(_form)
]


class ReportSettings(Section):
    """The firm's own part. Each text is written here, or in a Markdown file named as `scope.md` or
    `{path: scope.md}`. The report lists as outstanding what is missing."""

    markup: Literal["plain", "markdown"] = by_format({1: "plain", 2: "markdown"})
    """How the texts written here are read. `plain` prints them as typed, a file's name too, with
    empty lines between paragraphs. `markdown` takes emphasis, lists, tables and web links."""
    firm: Text | None = None
    """The firm's name, for the title page."""
    logo: Located | None = None
    """A PNG, JPEG or SVG file, for the title page."""
    authors: Names = ()
    """Who prepared the report."""
    reviewers: Names = ()
    """Who reviewed it."""
    scope: Passage | None = None
    """The business that the model covers, and what it is used for."""
    governance: Passage | None = None
    """Who owns, runs, validates and approves the model."""
    change_policy: Passage | None = None
    """What counts as a major or minor change, and who approves it."""
    data_quality: Passage | None = None
    """The firm's own checks of its data, and its reasons for any exclusion."""
    assumptions: Passage | None = None
    """Why the assumptions suit this portfolio, and where expert judgement was used."""
    limitations: Passage | None = None
    """Where the model does not work for this firm, and what is done about it."""
    changes: Passage | None = None
    """The changes since the last report, and their reasons."""

    @field_validator("logo")
    @classmethod
    def _a_picture(cls, logo: Located | None) -> Located | None:
        if logo and (logo.path is None or logo.path.suffix.lower() not in _LOGO_SUFFIXES):
            raise ValueError(f"give a file that ends in one of {', '.join(_LOGO_SUFFIXES)}")
        return logo

    @field_validator(*PASSAGES, mode="before", json_schema_input_type=str | Located | None)
    @classmethod
    def _a_text_or_a_file(cls, given: Any, info: ValidationInfo) -> Any:
        if isinstance(given, dict) and not _FILE_NAME.fullmatch(str(given.get("path"))):
            raise ValueError("give a text, or a file that ends in .md, as {path: scope.md}")
        named = isinstance(given, str) and _BARE_NAME.fullmatch(given.strip())
        return {"path": given.strip()} if named and info.data.get("markup") == "markdown" else given

    def passages(self) -> dict[str, str | Located]:
        """The texts that the firm has written, or their files."""
        written = {name: getattr(self, name) or "" for name in PASSAGES}
        return {name: text for name, text in written.items() if str(text).strip()}

    def outstanding(self) -> dict[str, str]:
        """What the firm has still to give, by the name of its setting."""
        missing = {name: PASSAGES[name] for name in PASSAGES if name not in self.passages()}
        people = {"authors": "Authors", "reviewers": "Reviewers"}
        return {name: what for name, what in people.items() if not getattr(self, name)} | missing

"""The title line of the Human Mortality Database's files, which says what each holds."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import runs
from longevity.readers.sheets.sheet import Sheet

STARTS_WITH = "An HMD file starts with a line such as 'Netherlands, Deaths (period 1x1)'."
_TITLE = re.compile(
    r"(.{1,80}?)[,\s]+(Deaths|Exposure to risk|Death rates|Population size|Life tables|Births)"
    r"\s*\(([^)]{0,40})\)",
    re.IGNORECASE,
)
_CONTENTS = {"deaths": "deaths", "exposure to risk": "exposure"}
_FILES = {"deaths": "Deaths_1x1.txt", "exposure": "Exposures_1x1.txt"}


@dataclass(frozen=True)
class Title:
    """Whose figures a file holds, which ones, and by what periods and ages."""

    country: str
    content: str
    grid: str


def title_of(sheet: Sheet) -> Title | None:
    """What the title says, if the file is one of the HMD's."""
    match = _TITLE.match(sheet.title[:300])
    if match is None:
        return None
    return Title(" ".join(match[1].replace(",", " ").split()), match[2].lower(), match[3].lower())


def require_content(sheet: Sheet, wanted: str) -> None:
    """Refuse an HMD file that does not hold period `wanted`, deaths or exposure, by single ages."""
    if (title := title_of(sheet)) is None:
        return
    content, cure = _CONTENTS.get(title.content), f"Give the HMD's {_FILES[wanted]} here."
    if content != wanted:
        swapped = " Deaths and exposures may be swapped." if content else ""
        role = "exposures" if wanted == "exposure" else wanted
        sheet.refuse(
            f"it is given as the {role}, but its title says that it holds the {title.content} of "
            f"{title.country}.{swapped} {cure}"
        )
    if "cohort" in title.grid or "lexis" in title.grid:
        sheet.refuse(f"it is by {title.grid}, but calendar years are needed. {cure}")
    if re.search(r"5x\d", title.grid):
        sheet.refuse(f"it has five-year age bands. Single ages are needed. {cure}")
    sheet.note(f"Its title names the HMD's {title.content} of {title.country}.")


def one_territory(sheet: Sheet) -> Sheet:
    """Where a year is given before (1920-) and after (1920+) a change of borders, the latter."""
    if not sheet.has("year"):
        return sheet
    positions, texts = sheet["year"].distinct
    changed = {text[:4] for text in texts if re.fullmatch(r"[0-9]{4}\+", text)}
    before = [text.endswith("-") and text[:-1] in changed for text in texts]
    if any(before):
        sheet.warn(
            f"The territory changed in {runs(map(int, changed))}. The rows marked + (the new "
            "territory) are used, and those marked - are left out."
        )
    return sheet.without(np.array(before)[positions], "the territory before its change")

"""Which columns make up a run of sexes, ages, years or maturities, and what is wrong with it."""

from __future__ import annotations

import re
from collections import Counter

from longevity.core.arrays import SEXES
from longevity.readers.account import quoted
from longevity.readers.files.column import Column
from longevity.readers.sheets import meaning, vocabulary
from longevity.readers.sheets.header import Header, describe

_SUMMARY = r"\b(average|mean|gemiddeld\w*|change|difference|notes?|flags?|id|code|check)\b"


def run_of(header: Header, value: str, *, alone: bool) -> dict[int, tuple[str, str]]:
    """The label and sex of each column that names `value`. One that is `alone` needs no name."""
    places = [j for j in header.spread if header.measures.get(j) == value]
    places = places or list(header.spread) * alone
    return {j: (header.spread[j], str(header.sexes.get(j, ""))) for j in places}


def repetition(header: Header, run: dict[int, tuple[str, str]]) -> str:
    """The problem, if two columns have one label."""
    twice = [label for (label, _), count in Counter(run.values()).items() if count > 1]
    if twice and header.axis == "sex":
        first = {sex: header.label(j) for j, (sex, _) in reversed(run.items())}
        example = ", ".join(f"{sex}: {first[sex]}" for sex in SEXES if sex in first)
        return (
            f"several columns are of {twice[0]} lives, among "
            f"{describe([header.cells[j] for j in run], 60)}. Choose by header or position, as in "
            f"`columns: {{{example}}}`."
        )
    cure = "Keep one of them, or give the table's range with `cells`."
    return f"two columns are headed by the {header.axis} {twice[0]}. {cure}" if twice else ""


def dropped_column(header: Header, cells: list[Column], used: set[int]) -> str:
    """The problem, if a column of figures would drop out of the run for its odd header."""
    first, last = min(header.spread), max(header.spread)
    for j, cell in enumerate(header.cells) if header.axis != "sex" else ():
        other = header.measures.get(j, "") not in ("", header.measures.get(first))
        unsexed = first in header.sexes and j not in header.sexes and cell
        if j in header.spread or j in used or other or unsexed:
            continue
        numbered = re.search(r"\d{4}|^\d" if header.axis == "year" else r"\b\d", cell)
        # A curve has one column of labels; other tables have any number.
        within = (0 if header.axis == "maturity" else first) < j <= last + 1
        total = re.search(vocabulary.TOTAL, cell, re.IGNORECASE) or meaning.says(_SUMMARY, cell)
        if (numbered or within) and not total and cells[j].matches(r"^[\d.,e-]*\d%?$").any():
            column = f"the column {quoted(cell)}" if cell else header.label(j)
            return (
                f"{column} is headed by no single {header.axis}. Correct it, or give the table's "
                "range with `cells`."
            )
    return ""

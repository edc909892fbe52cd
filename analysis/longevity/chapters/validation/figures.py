"""The papers' figures beside ours."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from longevity.core.published import KnownDifference, PublishedFigure, Status
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, TEXT, Format, listing, number
from longevity.exhibits.tables import Cell, Table
from longevity.valuation.wording import in_prose

STATUSES: tuple[Status, ...] = ("passed", "failed", "skipped")
_NUMBERS = number(2)


def replication(figures: Sequence[PublishedFigure], known: Sequence[KnownDifference]) -> Findings:
    """What was recomputed in this run, what was skipped, and the known differences."""
    found, counts = Findings(), Counter(figure.status for figure in figures)
    found.result("published", len(figures), COUNT)
    for status in STATUSES:
        found.result(status, counts[status], COUNT)
        found.flag(f"any_{status}", counts[status])
    computed = [figure for figure in figures if figure.status != "skipped"]
    found.phrase("recomputed", COUNT(len(computed)))
    found.flag("any_recomputed", computed)
    found.show("papers", by_paper(figures))
    if computed:
        found.show("recomputed", recomputed(computed))
    if counts["skipped"]:
        found.show("skipped", skipped(figures))
    found.show("differences", differences(known))
    found.export(
        "all",
        ["id", "source", "figure", "published", "computed", "tolerance", "status", "needs"],
        [
            [
                f.id,
                f.source,
                f.what,
                f.published,
                f.computed,
                f.tolerance,
                f.status,
                listing(f.needs),
            ]
            for f in figures
        ],
    )
    if computed:
        rest = f"; {counts['skipped']} more skipped" if counts["skipped"] else ""
        found.test(
            "replication",
            "Software against the literature",
            "Each recomputed figure is within its tolerance",
            f"{counts['passed']} of {len(computed)}{rest}",
            passed=not counts["failed"],
        )
    if counts["failed"]:
        failed = recomputed([figure for figure in computed if figure.status == "failed"])
        found.show("failed", replace(failed, caption="Published figures that did not come back."))
        found.warn(
            f"Of the {len(computed)} published figures recomputed in this run, "
            f"{counts['failed']} did not come back within the tolerance."
        )
    return found


def by_paper(figures: Sequence[PublishedFigure]) -> Table:
    """How many figures of each paper have each status."""
    papers: dict[str, Counter[Status]] = {}
    for figure in figures:
        papers.setdefault(paper(figure), Counter())[figure.status] += 1
    return Table(
        "Published figures by source and outcome.",
        [("Source", TEXT), ("Figures", COUNT), *((s.capitalize(), COUNT) for s in STATUSES)],
        [[name, n.total(), *(n[s] for s in STATUSES)] for name, n in papers.items()],
    )


def recomputed(figures: Sequence[PublishedFigure]) -> Table:
    """A row for each figure."""
    # The list drops trailing zeros, which the figures of one table then get back.
    digits: dict[tuple[str, float], int] = {}
    for f in figures:
        place = f.source, f.tolerance
        digits[place] = max(digits.get(place, 0), _decimals(f.published))
    numbers = [(header, _NUMBERS) for header in ("Published", "Computed", "Tolerance")]
    return Table(
        "Published figures beside those computed in this run.",
        [("Source", TEXT), ("Figure", TEXT), *numbers, ("Status", TEXT)],
        [
            [
                in_prose(figure.source),
                in_prose(figure.what),
                Cell(figure.published, number(digits[figure.source, figure.tolerance])),
                Cell(figure.computed, _precision(figure)),
                Cell(figure.tolerance, number(_decimals(figure.tolerance))),
                figure.status,
            ]
            for figure in figures
        ],
    )


def skipped(figures: Sequence[PublishedFigure]) -> Table:
    """The figures that lack data, by the files they need."""
    groups = Counter((paper(f), name) for f in figures for name in f.needs)
    return Table(
        "Published figures that were skipped, and the files they need.",
        [("Source", TEXT), ("File needed", TEXT), ("Figures that need it", COUNT)],
        [[*names, count] for names, count in groups.items()],
        grouped=1,
    )


def differences(known: Sequence[KnownDifference]) -> Table:
    """What does not come back, and why."""
    return Table(
        "Known differences from the literature.",
        [("Source", TEXT), ("Subject", TEXT), ("What is known", TEXT)],
        [[*map(in_prose, (each.source, each.what, each.explanation))] for each in known],
        note="These are standing notes, and no results of this run.",
    )


def paper(figure: PublishedFigure) -> str:
    """The source up to its year, without the table or section."""
    return re.sub(r"(?<=\d{4})\b.*", "", figure.source)


def _decimals(value: float) -> int:
    return len(f"{value:.8f}".rstrip("0").partition(".")[2])


def _precision(figure: PublishedFigure) -> Format:
    """Enough decimals to judge a figure against its tolerance."""
    needed = 1 - math.floor(math.log10(figure.tolerance)) if figure.tolerance else 0
    return number(max(needed, _decimals(figure.published)))

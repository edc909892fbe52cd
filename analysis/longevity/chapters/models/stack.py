"""The members of a stack and their weights, for the chapter on the population."""

from __future__ import annotations

import numpy as np

from longevity.chapters.models.names import in_words, title
from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, TEXT, number, percent
from longevity.exhibits.tables import Table, Value
from longevity.projection.stack.fit import StackFit
from longevity.projection.start_years import StartYears

_WEIGHT, _SCORE = percent(0), number(3, "years")


def exhibits(windows: StartYears[StackFit]) -> Findings:
    """Each member's cells, score and weight, for the start year that stands for all."""
    found, fit = Findings(), windows.fits[windows.middle]
    scores = fit.losses.crps(np.eye(len(fit.members)))
    rows: list[list[Value]] = []
    for member, own, score, weight in zip(fit.members, fit.fits, scores, fit.weights, strict=True):
        name, counts = member.model.name, own.counts
        found.result(f"stack.weight.{name}", weight, _WEIGHT)
        spans = formats.span(counts.ages), formats.span(counts.years)
        rows.append([title(name), *spans, float(score), float(weight)])
    rows.append(["The mixture", None, None, float(fit.losses.crps(fit.weights)), 1.0])
    columns = [("Model", TEXT), ("Ages", TEXT), ("Years", TEXT)]
    columns += [("CRPS", _SCORE), ("Weight", _WEIGHT)]
    note = "The weights were chosen on these very forecasts, which flatters the mixture's score."
    found.show("stack", Table("The models of the stack.", columns, rows, note))
    found.phrase("stack_origins", formats.listing(fit.origins))
    found.phrase("stack_cases", COUNT(fit.losses.cases))
    found.flag("stack_left_out", fit.left_out)
    reasons = (f"{title(name)} is left out. {in_words(why)}" for name, why in fit.left_out.items())
    found.phrase("stack_left_out", " ".join(reasons))
    return found

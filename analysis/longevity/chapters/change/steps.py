"""Between the notebook of the analysis of change and its exhibits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from longevity.capital.change import START, Comparison, Position, Stage, Walk, attribute, figures
from longevity.capital.passing_time import EXPECTED, Passage
from longevity.chapters.change import circumstances, walk
from longevity.chapters.chapter import AtWork
from longevity.core import dates
from longevity.valuation.table_values import stress_run_off

_INPUTS = ("population", "experience", "table", "portfolio", "curve")


class Change:
    """The `bases` between two runs, and what the notebook makes of them.

    `measure` is the key of the SCR that is walked beside the standard formula's, if there is one.
    """

    def __init__(self, chapter: AtWork) -> None:
        self.chapter, self.currency = chapter, chapter.setting("currency")
        self.runs: Comparison = chapter.input("walk")
        self.day, self.earlier = chapter.setting("valuation_date"), chapter.input("previous_run")
        self.dated = dates.moment(self.day) != dates.moment(self.earlier.valuation_date)
        self.passage: Passage | None = None
        # Unless time passes, a new date has no basis of its own, and joins the next cause.
        stages = (Stage("valuation_date", True),) * self.dated + self.runs.stages
        self.walk: Walk = replace(self.runs.held, stages=stages)
        self.measure: str | None = None
        if self.runs.old and self.runs.measure != "standard":
            old = np.append(self.walk.old, self.runs.old.scr.value)
            new = np.append(self.walk.new, self.runs.new.scr.value)
            self.walk, self.measure = replace(self.walk, old=old, new=new), self.runs.measure
        chapter.report(circumstances.earlier_run(self.earlier))

    def let_time_pass(self) -> None:
        """Roll the old basis forward to today, if today is later."""
        if (start := self.walk.basis) and start.sound:
            today = self.chapter.year, dates.elapsed(self.day)
            self.passage = Passage.of(start, *today, self.chapter.input("experience"))
        if self.passage:
            self.walk = replace(self.walk, stages=self.passage.before(self.runs.stages))
        self.chapter.report(circumstances.passing_time(self.passage, self.currency))

    @property
    def bases(self) -> dict[str, Position]:
        """The old basis, and that after each cause that changed."""
        return self.walk.bases()

    def stress_losses(self) -> dict[str, float]:
        """The SCR on each basis, where the measure is a Danish stress."""
        losses = {}
        for cause, basis in self.bases.items():
            if stress := basis.simulation and basis.simulation.stress:
                on = stress.table, stress.stressed, basis.curve
                when = basis.draws["year"], basis.draws["terms"]
                run_off = stress_run_off(basis.portfolio, *on, *when, dates=1, restart=True)
                losses[cause] = float(run_off.scr[0])
        return losses

    def report(self, formulas: Mapping[str, Any], reported: Mapping[str, float]) -> None:
        """The steps between the standard `formulas` on the bases, and the `reported` SCRs."""
        standard = {cause: figures(formula) for cause, formula in formulas.items()}
        values = {
            cause: np.append(own, reported[cause]) if self.measure else own
            for cause, own in standard.items()
        }
        steps = attribute(self.walk, values)
        if self.passage and steps[0].causes == (EXPECTED,):
            steps[:1] = self.passage.split(steps[0], values[START])
        since = self.earlier.valuation_date if self.dated else None
        held = attribute(self.runs.held, None if self.dated else standard)
        for found in (
            walk.stages(self.runs, values, self.currency),
            walk.movements(self.runs, self.walk, steps, since, self.currency),
            walk.at_held_ages(self.runs.held, held, self.currency),
        ):
            self.chapter.report(found, rests_on=_INPUTS)

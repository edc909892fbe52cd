"""Figures walked from one valuation to another, one cause at a time."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import Estimate
from longevity.core.stress import NamedStress
from longevity.core.table import LifeTable
from longevity.valuation import cohorts
from longevity.valuation.margin import Regime, RegimeName
from longevity.valuation.standard import standard_formula

FIGURES = ("bel", "scr", "risk_margin")
"""The standard formula's figures, as every array here has them. A reported SCR comes fourth."""
START, CODE = "previous_run", "code"


@dataclass(frozen=True)
class EarlierRun:
    """The run that a walk starts from. `synthetic` names its made-up inputs."""

    id: str
    version: str
    valuation_date: datetime.date
    draft: bool
    synthetic: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Simulation:
    """What a simulated SCR takes further: a `projection` and the call's `options`, or a `stress`.

    It has its own date, as `year` and the part of it `elapsed`: scenarios cannot move to a later
    date without new data or the risk of lacking it.
    """

    year: int
    elapsed: float
    projection: Any
    options: dict[str, Any]
    stress: NamedStress | None = None


@dataclass(frozen=True, eq=False)
class Position:
    """All that the standard formula takes, and the reported SCR if that is another."""

    portfolio: Portfolio
    table: LifeTable
    curve: Curve
    year: int
    terms: Terms
    regime: Regime | RegimeName
    shock: float
    simulation: Simulation | None = None

    @property
    def rules(self) -> dict[str, Any]:
        """The further arguments of the standard formula."""
        return {"year": self.year, "terms": self.terms, "regime": self.regime, "shock": self.shock}

    @property
    def draws(self) -> dict[str, Any]:
        """The further arguments of a value-at-risk."""
        assert self.simulation is not None
        terms = replace(self.terms, elapsed=self.simulation.elapsed)
        return {"year": self.simulation.year, "terms": terms, **self.simulation.options}

    @property
    def projection(self) -> Any:
        """That of a value-at-risk."""
        return self.simulation and self.simulation.projection

    @property
    def sound(self) -> bool:
        """Whether the mortality covers the portfolio and the date."""
        tables = [(self.table, self.year)]
        if own := self.simulation:
            tables.append(
                (own.stress.table if own.stress else own.projection.best_estimate, own.year)
            )
        try:
            for table, year in tables:
                cohorts.horizon(self.portfolio, table, self.terms)
                table.column(year)
        except InputError:
            return False
        return True

    def value(self) -> Floats:
        """The `FIGURES` on this basis."""
        return figures(standard_formula(self.portfolio, self.table, self.curve, **self.rules))


@dataclass(frozen=True, eq=False)
class Stage:
    """The basis once `cause` and all before it are new; None if that mixture has no table."""

    cause: str
    changed: bool
    basis: Position | None = None


@dataclass(frozen=True, eq=False)
class Walk:
    """The figures as the two runs report them, the old `basis`, and the stages to the new one."""

    old: Floats
    new: Floats
    basis: Position | None
    stages: tuple[Stage, ...]

    def bases(self) -> dict[str, Position]:
        """The old basis and that of each cause that changed, as far as they can be valued."""
        every = {START: self.basis} | {s.cause: s.basis for s in self.stages if s.changed}
        return {cause: basis for cause, basis in every.items() if basis and basis.sound}


@dataclass(frozen=True)
class Filed:
    """One measure's figures in one run."""

    bel: float
    scr: Estimate
    risk_margin: Estimate


@dataclass(frozen=True, eq=False)
class Comparison:
    """Two runs, and the mixtures between them.

    `measure` is the key of the SCR that this run reports and `earlier_measure` the previous
    run's; `old` is None if that run lacks this run's measure. `held` changes the date first and
    for all inputs, as a step of its own. In `stages` the date moves with the population's data,
    and the experience waits for its turn.
    """

    measure: str
    earlier_measure: str
    old: Filed | None
    new: Filed
    held: Walk
    stages: tuple[Stage, ...]


@dataclass(frozen=True, eq=False)
class Step:
    """The effect of one cause, or of several that cannot be told apart."""

    causes: tuple[str, ...]
    effect: Floats


def figures(formula: Any) -> Floats:
    """The `FIGURES` of a standard formula."""
    return np.array([getattr(formula, name) for name in FIGURES])


def attribute(walk: Walk, values: Mapping[str, Floats] | None = None) -> list[Step]:
    """Steps that add up to `walk.new - walk.old`. The last is what is left for code.

    `values` are those of `walk.bases()`, by default the standard formula's. A mixture of old and
    new that cannot be valued, such as new policies on an old table that lacks their ages, joins
    the next cause that changed.
    """
    if values is None:
        values = {cause: basis.value() for cause, basis in walk.bases().items()}
    waiting, before = [] if START in values else [CODE], values.get(START, walk.old)
    left, steps = before - walk.old, []
    for stage in walk.stages:
        if not stage.changed:
            steps.append(Step((stage.cause,), np.zeros(len(walk.old))))
            continue
        waiting.append(stage.cause)
        if (after := values.get(stage.cause)) is not None:
            steps.append(Step(tuple(waiting), after - before))
            before, waiting = after, []
    return [*steps, Step(_with_code(waiting), left + (walk.new - before))]


def _with_code(causes: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*causes, CODE]))

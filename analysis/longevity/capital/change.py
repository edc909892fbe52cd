"""The standard formula's figures, walked from one valuation to another, one cause at a time."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.table import LifeTable
from longevity.valuation.margin import Regime, RegimeName
from longevity.valuation.standard import standard_formula

FIGURES = ("bel", "scr", "risk_margin")
"""The order of the figures in every array here."""
CODE = "code"


@dataclass(frozen=True)
class EarlierRun:
    """The run that a walk starts from. `synthetic` names its made-up inputs."""

    id: str
    version: str
    valuation_date: datetime.date
    draft: bool
    synthetic: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Position:
    """All that the standard formula takes."""

    portfolio: Portfolio
    table: LifeTable
    curve: Curve
    year: int
    terms: Terms
    regime: Regime | RegimeName
    shock: float

    def value(self) -> Floats:
        """The `FIGURES` on this basis."""
        formula = standard_formula(
            replace(self.portfolio, aged_on=None),  # Old members keep their ages at a new date.
            self.table,
            self.curve,
            year=self.year,
            terms=self.terms,
            regime=self.regime,
            shock=self.shock,
        )
        return np.array([getattr(formula, name) for name in FIGURES])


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


@dataclass(frozen=True, eq=False)
class Step:
    """The effect of one cause, or of several that cannot be told apart."""

    causes: tuple[str, ...]
    effect: Floats


def attribute(walk: Walk) -> list[Step]:
    """Steps that add up to `walk.new - walk.old`. The last is what is left for code.

    A mixture of old and new that cannot be valued, such as new policies on an old table that
    lacks their ages, joins the next cause that changed.
    """
    start = _value(walk.basis)
    waiting = [CODE] if start is None else []
    before = walk.old if start is None else start
    left, steps = before - walk.old, []
    for stage in walk.stages:
        if not stage.changed:
            steps.append(Step((stage.cause,), np.zeros(len(FIGURES))))
            continue
        waiting.append(stage.cause)
        if (after := _value(stage.basis)) is not None:
            steps.append(Step(tuple(waiting), after - before))
            before, waiting = after, []
    return [*steps, Step(_with_code(waiting), left + (walk.new - before))]


def _value(basis: Position | None) -> Floats | None:
    try:
        return basis.value() if basis else None
    except InputError:
        return None


def _with_code(causes: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*causes, CODE]))

"""What a model says of its own fit, for exhibits and tests that know no model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from longevity.core.arrays import Floats, Ints, Sex
from longevity.models.specification import Specification
from longevity.models.statistics import FitStatistics
from longevity.series.joint import Process


@dataclass(frozen=True, eq=False)
class Term:
    """An estimated term's `values` [sex, label], with NaN where it was not estimated."""

    title: str
    axis: Literal["age", "year", "cohort"]
    labels: Ints
    values: Floats


@dataclass(frozen=True, eq=False)
class Processes:
    """`period` has a series for each sex and each of its `indices`, `cohort` for each sex."""

    sexes: tuple[Sex, ...]
    indices: int
    period: Process
    cohort: Process | None

    @property
    def forced_to_revert(self) -> bool:
        """Whether a cohort effect shows no reversion of its own, and is held at the limit."""
        return self.cohort is not None and self.cohort.at_limit


@dataclass(frozen=True, eq=False)
class Description:
    """`kind` names the report's passage on the method.

    `index` [sex, year] is the fitted main index, and `residuals` [sex, age, year] have a variance
    near 1. The other fields are for the models that have them.
    """

    kind: str
    index: Floats
    residuals: Floats
    terms: tuple[Term, ...] = ()
    by_sex: tuple[FitStatistics, ...] = ()
    processes: Processes | None = None
    specification: Specification | None = None
    references: tuple[str, ...] = ()
    clipped_cohorts: int = 0

    @property
    def cohorts(self) -> Ints:
        """The years of birth that have an effect for every sex."""
        terms = [term for term in self.terms if term.axis == "cohort"]
        return terms[0].labels[np.isfinite(terms[0].values).all(axis=0)] if terms else np.arange(0)

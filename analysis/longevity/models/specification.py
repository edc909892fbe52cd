"""A mortality model as data.

    link(rate at age x in year t) = a_x + sum over i of b_x^i kappa_t^i + b_x^0 gamma_(t-x)

A specification says which of these terms there are, what each age factor b looks like, and which
linear constraints single out one set of parameters.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, get_args

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.errors import InputError

Link: TypeAlias = Literal["log", "logit"]
"""log: ln m, with Poisson deaths. logit: ln(q / (1 - q)), with binomial deaths on E + D / 2."""
Shape: TypeAlias = Literal[
    "free", "constant", "rising", "falling", "young", "old", "quadratic", "given"
]


@dataclass(frozen=True)
class AgeFactor:
    """How a period index or the cohort effect acts on age x.

    With p the `pivot`, by default the mean age fitted: `constant` is 1, `rising` x - p, `falling`
    p - x, `young` max(p - x, 0), `old` max(x - p, 0), and `quadratic` (x - p)² less its mean.
    `given` joins the (age, value) `points` by straight lines, and is flat beyond them.
    `free` is estimated.

    >>> AgeFactor("young").values(np.array([60, 61, 62]))
    array([1., 0., 0.])
    """

    shape: Shape = "constant"
    pivot: float | None = None
    points: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        if self.shape not in get_args(Shape):
            known = ", ".join(get_args(Shape))
            raise InputError(f"An age factor cannot be {self.shape!r}. The shapes are: {known}.")
        if (self.shape == "given") != bool(self.points):
            raise InputError("An age factor has points if, and only if, its shape is 'given'.")
        if self.pivot is not None and self.shape in ("free", "constant", "given"):
            raise InputError(f"A {self.shape} age factor has no pivot.")
        if not np.isfinite([self.pivot or 0.0, *np.ravel(self.points)]).all():
            raise InputError("The pivot and the points of an age factor must be finite numbers.")
        if np.any(np.diff([age for age, _ in self.points]) <= 0):
            raise InputError("The points of an age factor must come in rising order of age.")

    @property
    def free(self) -> bool:
        """Whether the factor is estimated."""
        return self.shape == "free"

    def values(self, ages: Ints) -> Floats:
        """The factor at the fitted `ages`; for a free one, equal shares."""
        if self.shape == "given":
            return np.asarray(np.interp(ages, *np.transpose(self.points)))
        pivot = float(ages.mean() if self.pivot is None else self.pivot)
        gap = ages - pivot
        shapes = {
            "free": np.full(len(ages), 1.0 / len(ages)),
            "constant": np.ones(len(ages)),
            "rising": gap,
            "falling": pivot - ages,
            "young": np.maximum(pivot - ages, 0.0),
            "old": np.maximum(gap, 0.0),
            "quadratic": gap**2 - np.mean(gap**2),
        }
        return np.asarray(shapes[self.shape], dtype=np.float64)


@dataclass(frozen=True)
class Constraint:
    """The sum of z^power times a parameter is `value`; or its value `at` one end is.

    `on` is a, b1, kappa1, b2, kappa2 and so on, b0 (the cohort's age factor) or gamma. z is the
    age, year or cohort less its mean, and only those that are estimated count.
    """

    on: str
    power: int = 0
    value: float = 0.0
    at: Literal["first", "last"] | None = None

    def __post_init__(self) -> None:
        if not re.fullmatch(r"a|gamma|b\d+|kappa[1-9]\d*", self.on):
            raise InputError(
                f"A constraint cannot be on {self.on!r}: name a, b1, kappa1 and so on, b0 or gamma."
            )
        if self.at not in (None, "first", "last") or (self.at and self.power):
            raise InputError("A constraint is either at 'first' or 'last', or a sum with a power.")
        if self.power not in range(5) or not np.isfinite(self.value):
            raise InputError("A constraint takes a power from 0 to 4, and a finite value.")

    def coefficients(self, labels: Ints) -> Floats:
        """The weight of each estimated age, year or cohort."""
        if self.at:
            return np.asarray(labels == labels[0 if self.at == "first" else -1], dtype=np.float64)
        return np.asarray((labels - labels.mean()) ** self.power)


@dataclass(frozen=True)
class Specification:
    """A model of the age-period-cohort family.

    Cohorts born after `last_cohort` have no cohort effect, and their cells stay in the fit.
    """

    name: str
    link: Link = "log"
    age_term: bool = True
    periods: tuple[AgeFactor, ...] = ()
    cohort: AgeFactor | None = None
    constraints: tuple[Constraint, ...] = ()
    last_cohort: int | None = None

    def __post_init__(self) -> None:
        if self.link not in get_args(Link):
            raise InputError(f"The link of {self.name} must be log or logit, not {self.link!r}.")
        if not self.periods:
            raise InputError(f"The model {self.name} needs at least one period term.")
        if self.last_cohort is not None and self.cohort is None:
            raise InputError(f"The model {self.name} has no cohort effect to leave out.")
        for constraint in self.constraints:
            if constraint.on not in self.estimated:
                raise InputError(
                    f"The model {self.name} has a constraint on {constraint.on}, but estimates "
                    f"only {', '.join(self.estimated)}."
                )

    @property
    def estimated(self) -> tuple[str, ...]:
        """The names of the parameters that a fit estimates."""
        names = ["a"] if self.age_term else []
        for i, factor in enumerate(self.periods, start=1):
            names += [f"b{i}", f"kappa{i}"] if factor.free else [f"kappa{i}"]
        if self.cohort:
            names += ["b0", "gamma"] if self.cohort.free else ["gamma"]
        return tuple(names)

    @property
    def linear(self) -> bool:
        """Whether no age factor is estimated, so that the likelihood has at most one maximum."""
        return not any(name.startswith("b") for name in self.estimated)

    @property
    def has_ridge(self) -> bool:
        """Whether a free age factor can let the period and cohort terms all but cancel."""
        return self.cohort is not None and not self.linear

    def to_cohort(self, last_cohort: int) -> Specification:
        """The same model without a cohort effect for those born after `last_cohort`."""
        stem = self.name.removesuffix(f"-to-{self.last_cohort}")
        return replace(self, name=f"{stem}-to-{last_cohort}", last_cohort=last_cohort)


def index_name(k: int) -> str:
    """The symbol of the period index at position `k`."""
    return "κ" + "".join(chr(ord("₀") + int(digit)) for digit in str(k + 1))

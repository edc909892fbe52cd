"""The parameters of the Dutch (AG) and Belgian (IA|BE) model.

ln m(x, t) = A(x) + B(x) K(t) + alpha(x) + beta(x) kappa(t) + Bc(x) X(t)
K(t) = K(t-1) + theta + eps(t),    kappa(t) = c + a kappa(t-1) + delta(t)
"""

from __future__ import annotations

from dataclasses import dataclass, field

from longevity.core.arrays import Floats, Ints, Sex


@dataclass(frozen=True, eq=False)
class Terms:
    """a + b index: `a` and `b` are [set, sex, age], and `index` is [set, sex, year].

    A set is one version of the parameters: the estimate, or one of its refits.
    """

    a: Floats
    b: Floats
    index: Floats

    @property
    def latest(self) -> Floats:
        """The sum [set, sex, age] in the last year."""
        return self.a + self.b * self.index[..., -1:]

    def surface(self, years: int) -> Floats:
        """The sum [sex, age, year] of the first set, in the last so many years."""
        return self.a[0, :, :, None] + self.b[0, :, :, None] * self.index[0, :, None, -years:]


@dataclass(frozen=True, eq=False)
class Series:
    """The indices' processes. `theta`, `c` and `a` are [set, sex].

    `covariance` [set, innovation, innovation] has eps of each sex, then delta of each sex.
    """

    theta: Floats
    c: Floats
    a: Floats
    covariance: Floats


@dataclass(frozen=True, eq=False)
class AgParameters:
    """The `common` and the `own` terms, whose indices both end in `last_year`."""

    sexes: tuple[Sex, ...]
    ages: Ints
    last_year: int
    common: Terms
    own: Terms
    series: Series


@dataclass(frozen=True, eq=False)
class AgFile:
    """What a file of parameters gives: the `trend`, parts of the excess term, or both.

    `excess_pattern` is Bc by sex and age, and `excess` is X by sex and year.
    """

    trend: AgParameters | None = None
    excess_pattern: dict[Sex, dict[int, float]] = field(default_factory=dict)
    excess: dict[Sex, dict[int, float]] = field(default_factory=dict)


def innovations(sexes: tuple[Sex, ...]) -> list[str]:
    """The innovations' names, in the order of the covariance."""
    return [f"{name}_{sex}" for name in ("eps", "delta") for sex in sexes]

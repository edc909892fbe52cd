"""A company's yearly test against the benchmark, and its model mortality (A.1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Bools, Floats, Ints, Sex, Span, runs
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.danish.benchmark import Benchmark
from longevity.danish.regression import KNOTS, SIGNIFICANCE, Regressions, factors, regress

WINDOW = 5
_VANISHED = 1e-5


@dataclass(frozen=True, eq=False)
class Company:
    """A company's experience beside the benchmark, with the benchmark's sexes.

    `deaths` and `expected` are [sex, age, year], and `expected_next` [sex, age] is next year's on
    the last exposure. A sex without experience holds zeros. `window` is the number of years that
    the test takes when it has them.
    """

    sexes: tuple[Sex, ...]
    ages: Ints
    years: Ints
    window: int
    significance: float
    deaths: Floats
    expected: Floats
    expected_next: Floats
    last_exposure: Floats
    regressions: tuple[Regressions, ...]

    @property
    def staying(self) -> slice:
        """The years that next year's test uses again."""
        return slice(1 if len(self.years) >= self.window else 0, None)

    def observed(self, sex: int) -> bool:
        """Whether there is experience for this sex."""
        return bool(self.expected[sex].any())

    def estimable(self, sex: int) -> bool:
        """Whether anyone died at the ages that the coefficients act on."""
        return bool(self.deaths[sex, self.ages < KNOTS[-1]].any())

    def beta(self, *, tested: bool = True) -> Floats:
        """The coefficients [sex, 3], after the tests or of the full model.

        Without any death the estimate would be no mortality at all, so the benchmark stays.
        """
        return np.stack(
            [
                (fits.of_models(fits.chosen(self.significance)) if tested else fits.beta[3])[:, 0]
                * self.estimable(sex)
                for sex, fits in enumerate(self.regressions)
            ]
        )

    def factors(self, ages: Ints, *, tested: bool = True) -> Floats:
        """Model over benchmark mortality [sex, age]."""
        return factors(ages, self.beta(tested=tested).T).T

    def vanishing(self, sex: int, beta: Floats) -> Ints:
        """The exposed ages where `beta` tends to no mortality, for want of deaths."""
        gone: Bools = (factors(self.ages, beta) < _VANISHED) & self.expected[sex].any(axis=1)
        return self.ages[gone]


def compare_company(
    experience: MortalityCounts,
    benchmark: Benchmark,
    years: Span,
    *,
    window: int = WINDOW,
    significance: float = SIGNIFICANCE,
) -> Company:
    """Test the `experience` of `years`, by lives, against the centred benchmark."""
    counts = experience.select(years=years)
    rows = counts.ages >= benchmark.ages[0]
    ages = counts.ages[rows]
    cells = np.zeros((2, len(benchmark.sexes), len(ages), len(counts.years)))
    given = np.where(counts.observed, [counts.deaths, counts.exposure], 0.0)[:, :, rows]
    for position, sex in enumerate(benchmark.sexes):
        if sex in counts.sexes:
            cells[:, position] = given[:, counts.sexes.index(sex)]
    deaths, exposure = cells
    empty = counts.years[~exposure.any(axis=(0, 1))]
    if empty.size:
        raise InputError(
            f"The experience has no exposure in {runs(empty)} at the benchmark's sexes and ages. "
            "Choose other years with danish.experience_years and danish.experience_end."
        )
    rates = benchmark.centred(ages, np.append(counts.years, years[1] + 1))
    expected = rates[..., :-1] * exposure
    return Company(
        benchmark.sexes,
        ages,
        counts.years,
        window,
        significance,
        deaths,
        expected,
        rates[..., -1] * exposure[..., -1],
        exposure[..., -1],
        tuple(
            regress(ages, died.sum(axis=1, keepdims=True), due.sum(axis=1))
            for died, due in zip(deaths, expected, strict=True)
        ),
    )

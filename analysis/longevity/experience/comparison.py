"""A portfolio's deaths by age beside the rates of a population or a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from longevity.core.arrays import Bools, Floats, Ints, Sex, Span, span_slice
from longevity.core.counts import Experience, MortalityCounts
from longevity.core.errors import InputError
from longevity.core.quantiles import DEVIATIONS_95
from longevity.core.table import LifeTable
from longevity.experience import amounts

Basis: TypeAlias = Literal["lives", "amounts"]


@dataclass(frozen=True, eq=False)
class Comparison:
    """One sex over one period, by age. Only ages with exposure in the portfolio are kept.

    `deaths`, `exposure` and `expected` are in the unit of `basis`; `lives_lost` and
    `lives_expected` always count people. `expected` is the portfolio's exposure of each year times
    that year's population rate, so a portfolio that grew is compared with the right years.
    The variance of `deaths` is `sizes` times their expectation: by lives, `sizes` is 1.
    """

    sex: Sex
    period: Span
    basis: Basis
    ages: Ints
    deaths: Floats
    exposure: Floats
    expected: Floats
    lives_lost: Floats
    lives_expected: Floats
    sizes: Floats

    @property
    def rates(self) -> Floats:
        """The portfolio's central death rates."""
        return self.deaths / self.exposure

    @property
    def population_rates(self) -> Floats:
        """The population's central death rates."""
        return self.expected / self.exposure

    @property
    def factors(self) -> Floats:
        """The portfolio's death probabilities over the population's."""
        return np.asarray(np.expm1(-self.rates) / np.expm1(-self.population_rates))

    def where(self, keep: Bools) -> Comparison:
        """Some of the ages."""
        columns = (self.deaths, self.exposure, self.expected, self.lives_lost, self.lives_expected)
        kept = [column[keep] for column in (*columns, self.sizes)]
        return Comparison(self.sex, self.period, self.basis, self.ages[keep], *kept)

    def credible(self, threshold: float) -> Comparison:
        """From the first to the last age whose deaths reach `threshold`.

        Ages between them without any death have no log rate, and are left out.
        """
        enough = self.ages[self.deaths >= threshold]
        if not enough.size:
            return self.where(np.zeros(len(self.ages), dtype=np.bool_))
        return self.where((self.ages >= enough[0]) & (self.ages <= enough[-1]) & (self.deaths > 0))

    def reaching(self, expected: Floats, threshold: float) -> Comparison:
        """From the first to the last age at which the `expected` deaths reach `threshold`."""
        enough = expected >= threshold
        return self.where((np.cumsum(enough) > 0) & (np.cumsum(enough[::-1])[::-1] > 0))

    @property
    def variation(self) -> float:
        """The coefficient of variation of the pensions of those who are expected to die."""
        moment = self.sizes @ self.expected * self.lives_expected.sum() / self.expected.sum() ** 2
        return float(np.sqrt(max(moment - 1.0, 0.0))) if self.basis == "amounts" else 0.0

    def credibility(self, full: float) -> float:
        """The weight that these deaths deserve, if `full` deaths of equal pensions deserve all."""
        deaths = float(self.lives_lost.sum())
        lived = np.sum(self.lives_expected / self.population_rates)
        return amounts.credibility(deaths, self.variation, -np.expm1(-deaths / lived), full)

    def actual_to_expected(self, expected: Floats | None = None) -> tuple[float, float, float]:
        """Actual over expected deaths, with a 95% score interval that allows for unequal pensions.

        Its variance follows the ratio tested, not the deaths seen, which may be a handful.
        """
        expected = self.expected if expected is None else expected
        total = float(expected.sum())
        ratio = float(self.deaths.sum()) / total
        pull = DEVIATIONS_95**2 * float(expected @ self.sizes) / total**2 / 2.0
        half = float(np.sqrt(pull * (pull + 2.0 * ratio)))
        return ratio, max(ratio + pull - half, 0.0), ratio + pull + half


def shared_period(
    experience: Experience, population: MortalityCounts, *, before: int, wanted: Span | None = None
) -> Span:
    """The years before `before` that both sources cover, or those `wanted` among them."""
    own, national = experience.lives.years, population.years
    first, last = int(max(own[0], national[0])), int(min(own[-1], national[-1], before - 1))
    if first > last:
        raise InputError(
            f"The experience ({own[0]}-{own[-1]}) and the population data "
            f"({national[0]}-{national[-1]}) have no year in common before {before}."
        )
    span_slice(np.arange(first, last + 1), wanted, "years", "The experience with population data")
    return wanted or (first, last)


def table_period(
    experience: Experience, table: LifeTable, *, before: int, wanted: Span | None = None
) -> Span:
    """The years before `before` from the table's first on, or those `wanted` among them."""
    own = experience.lives.years
    first = int(own[0] if table.period else max(own[0], table.years[0]))
    last = int(min(own[-1], before - 1))
    if own[0] >= before:
        raise InputError(f"The experience ({own[0]}-{own[-1]}) has no year before {before}.")
    if first > last:
        raise InputError(
            f"The life table starts in {first}, after the experience ({own[0]}-{last}), so no "
            "factors can be fitted against it. Give a table with those years, or the factors as "
            "inputs.factors, or set experience.against to population."
        )
    span_slice(np.arange(first, last + 1), wanted, "years", "The experience within the life table")
    return wanted or (first, last)


def halves(period: Span) -> list[Span]:
    """The two halves of a period; none of a single year."""
    first, last = period
    middle = (first + last) // 2
    return [(first, middle), (middle + 1, last)] if last > first else []


def compare(
    experience: Experience, population: MortalityCounts, sex: Sex, period: Span, basis: Basis
) -> Comparison:
    """Add one sex's experience up over `period`, in the cells that both sources observe."""
    counts = experience.amounts if basis == "amounts" else experience.lives
    if counts is None:
        raise InputError(
            "The experience has no amounts (deaths_amount, exposure_amount): measure it by lives."
        )
    ages = (
        int(max(counts.ages[0], population.ages[0])),
        int(min(counts.ages[-1], population.ages[-1])),
    )
    if ages[0] > ages[1]:
        raise InputError("The experience and the rates that it is set against share no age.")
    own, lives, national = (
        source.select(ages=ages, years=period, sex=sex)
        for source in (counts, experience.lives, population)
    )
    usable = own.observed & lives.observed & national.observed
    cells = [own.deaths, own.exposure, own.exposure * national.rates]
    cells += [lives.deaths, lives.exposure * national.rates]
    totals = [np.where(usable, values, 0.0)[0].sum(axis=1) for values in cells]
    by_amounts = basis == "amounts"
    totals.append(
        sizes_by_age(experience, own, lives, usable) if by_amounts else np.ones(len(own.ages))
    )
    whole = Comparison(sex, period, basis, own.ages, *totals)
    return whole.where(whole.expected > 0)


def compare_all(
    experience: Experience, population: MortalityCounts, periods: Sequence[Span]
) -> list[Comparison]:
    """Each sex, on each basis that the experience has, over each period with exposure."""
    bases: list[Basis] = ["lives"] if experience.amounts is None else ["lives", "amounts"]
    comparisons = (
        compare(experience, population, sex, period, basis)
        for sex in population.sexes
        if sex in experience.lives.sexes
        for basis in bases
        for period in periods
    )
    return [comparison for comparison in comparisons if comparison.ages.size]


def sizes_by_age(
    experience: Experience, own: MortalityCounts, lives: MortalityCounts, usable: Bools
) -> Floats:
    """By age, the mean square of the pensions over their mean."""
    exposed = np.where(usable, own.exposure, 0.0)[0]
    if experience.squares:
        ages, years = (int(own.ages[0]), int(own.ages[-1])), (int(own.years[0]), int(own.years[-1]))
        squares = experience.squares.select(ages=ages, years=years, sex=own.sexes[0]).exposure
        total = exposed.sum(axis=1)
        return np.asarray(np.where(usable, squares, 0.0)[0].sum(1) / np.where(total > 0, total, 1))
    means = np.divide(own.exposure, lives.exposure, out=np.zeros(usable.shape), where=usable)
    return amounts.death_sizes(own.deaths[0], lives.deaths[0], means[0], exposed, usable[0])

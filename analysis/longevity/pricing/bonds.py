"""Survivor bonds on one cohort, by class, with their errors and bootstrap intervals."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import LAST_AGE, Floats, Ints, Sex, sex_index
from longevity.core.blocks import Block, map_blocks, split
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.quantiles import CONFIDENCE
from longevity.experience.groups.paths import ClassProjection, CohortPaths
from longevity.pricing.cost_of_capital import FEWEST_PATHS, StateBasis, forward_prices, yearly_bases
from longevity.projection.scenarios import Projection

_BATCHES = 10
_BLOCK_REPLICATES = 25

_Pricer = Callable[[Floats, Sequence[StateBasis]], Floats]


@dataclass(frozen=True)
class Bonds:
    """Bonds on those aged `age` at the start of `year`, and the terms of their margins."""

    sex: Sex
    age: int
    year: int
    maturities: tuple[int, ...]
    cost_of_capital: float = 0.06
    confidence: float = CONFIDENCE

    def __post_init__(self) -> None:
        if not self.maturities or self.age + max(self.maturities) > LAST_AGE:
            raise InputError(
                f"A bond from age {self.age} needs a maturity of at most {LAST_AGE - self.age} "
                "years. Check prices.age and prices.maturities."
            )


@dataclass(frozen=True, eq=False)
class BondPrices:
    """Prices [price, row, maturity]. The rows are the classes `names`, then all of them together.

    `batches` holds the same from separate parts of the paths, and `replicates` from the classes'
    bootstrap replicates, each on a first axis. `shares` are the classes' parts in the cohort.
    """

    bonds: Bonds
    names: tuple[str, ...]
    shares: Floats
    prices: Floats
    batches: Floats
    replicates: Floats
    paths: int

    def discounted(self, curve: Curve) -> BondPrices:
        """Today's prices, from those due at maturity. No volatility adjustment applies."""
        factors = (curve.basic or curve).discount(self.bonds.maturities)
        return replace(
            self,
            prices=self.prices * factors,
            batches=self.batches * factors,
            replicates=self.replicates * factors,
        )

    def error(self, figure: Callable[[Floats], Floats] = np.asarray) -> Floats:
        """The Monte Carlo standard error of the prices, or of a `figure` made from them."""
        figures = np.stack([figure(batch) for batch in self.batches])
        return np.asarray(figures.std(axis=0, ddof=1) / np.sqrt(len(figures)))

    def interval(self, figure: Callable[[Floats], Floats] = np.asarray) -> Floats:
        """Lower and upper 95% bootstrap bounds on a first axis; NaN without replicates."""
        if len(self.replicates) < 2:
            return np.full((2, *figure(self.prices).shape), np.nan)
        return np.quantile([figure(each) for each in self.replicates], [0.025, 0.975], axis=0)


def margins(prices: Floats) -> Floats:
    """EIOPA's and the time-consistent margin [2, row, maturity]."""
    return np.asarray(prices[1:] - prices[0])


def cross_subsidy(prices: Floats) -> Floats:
    """What each class overpays under one price for all, as a share of its own price."""
    return np.asarray(prices[:, -1:] / prices[:, :-1] - 1.0)


def margins_apart(shares: Floats, prices: Floats) -> Floats:
    """The margins [2, maturity] that the classes pay together when each is priced on its own."""
    return np.asarray(shares @ margins(prices)[:, :-1])


def price_whole(projection: Projection, bonds: Bonds, *, paths: int) -> BondPrices:
    """Undiscounted prices for a projection without classes."""
    youngest, first = int(projection.ages[0]), int(projection.years[0])
    if bonds.age < youngest or bonds.year < first:
        raise InputError(
            f"The projection starts at age {youngest} in {first}, so it has no bond from age "
            f"{bonds.age} in {bonds.year}. Check prices.age."
        )
    steps = np.arange(max(bonds.maturities))
    sex = sex_index(projection.sexes, bonds.sex, "The projection")
    rows, columns = bonds.age - youngest + steps, bonds.year - first + steps
    work = partial(_along_cohort, sex, rows, columns)
    parts = projection.map(work, paths=paths, horizon=int(columns[-1]) + 1)
    states = np.concatenate(list(parts), axis=2)
    alive = np.exp(-np.cumsum(np.exp(states[1:]), axis=1))
    prices, batches = _with_batches(_pricer(bonds), alive, states)
    return BondPrices(bonds, (), np.empty(0), prices, batches, batches[:0], paths)


def price_classes(
    classes: ClassProjection, bonds: Bonds, *, paths: int, bootstrap_paths: int
) -> BondPrices:
    """Undiscounted prices by class.

    Each bootstrap replicate is priced on the first `bootstrap_paths` paths. Its ratio to the
    estimate on those same paths is then applied to the estimate on all of them.
    """
    if classes.sex != bonds.sex:
        raise InputError(f"The classes are of {classes.sex} lives, the bonds of {bonds.sex} ones.")
    cohort = classes.cohort(
        age=bonds.age, year=bonds.year, years=max(bonds.maturities), paths=paths
    )
    shares, price = classes.shares(bonds.age), _pricer(bonds)
    prices, batches = _with_batches(price, _alive(cohort, shares, None), cohort.states)
    replicates = batches[:0]
    if classes.replicates:
        first = slice(bootstrap_paths)
        few = replace(
            cohort,
            states=cohort.states[:, :, first].copy(),
            shocks=cohort.shocks[:, first].copy(),
            noise=cohort.noise[:, first].copy(),
        )
        bases = yearly_bases(few.states)
        blocks = split(classes.replicates, _BLOCK_REPLICATES, 0)
        parts = map_blocks(partial(_replicates, price, few, shares, bases), blocks)
        replicates = np.concatenate(list(parts)) * prices / price(_alive(few, shares, None), bases)
    return BondPrices(bonds, classes.names, shares, prices, batches, replicates, paths)


def _pricer(bonds: Bonds) -> _Pricer:
    return partial(
        forward_prices,
        maturities=bonds.maturities,
        cost_of_capital=bonds.cost_of_capital,
        confidence=bonds.confidence,
    )


def _with_batches(price: _Pricer, alive: Floats, states: Floats) -> tuple[Floats, Floats]:
    paths = alive.shape[2]
    if paths < 2 * FEWEST_PATHS:
        raise InputError(f"Bond prices need {2 * FEWEST_PATHS} paths at least, not {paths}.")
    count = min(_BATCHES, paths // FEWEST_PATHS)
    parts = zip(*(np.array_split(each, count, axis=2) for each in (alive, states)), strict=True)
    batches = [price(part, yearly_bases(state)) for part, state in parts]
    return price(alive, yearly_bases(states)), np.stack(batches)


def _along_cohort(sex: int, rows: Ints, columns: Ints, q: Floats, block: Block) -> Floats:
    """Log rates [2, year, path]: each year's mean over the bond's ages, and the cohort's own."""
    log_rates = compiled.logs(compiled.forces(q[sex, rows][:, columns]))
    steps = np.arange(len(rows))
    return np.stack([log_rates.mean(axis=0), log_rates[steps, steps]])


def _alive(cohort: CohortPaths, shares: Floats, replicate: int | None) -> Floats:
    """Shares alive [row, year, path]. The last row pools the classes' survivors."""
    alive = 1.0 - cohort.q(replicate)
    for year in range(1, alive.shape[1]):  # Far faster than `cumprod` along a middle axis.
        alive[:, year] *= alive[:, year - 1]
    alive[-1] = np.tensordot(shares, alive[:-1], axes=1)
    return alive


def _replicates(
    price: _Pricer, cohort: CohortPaths, shares: Floats, bases: Sequence[StateBasis], block: Block
) -> Floats:
    replicates = range(block.start, block.start + block.size)
    return np.stack([price(_alive(cohort, shares, each), bases) for each in replicates])

"""A stack's scenarios, and what it learns from one more year.

Below a member's first age, its rates are those of the first member. So is its gap between the
sexes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self

import numpy as np

from longevity.core.arrays import Bools, Floats, Ints, span_slice
from longevity.core.blocks import Block, alternatives
from longevity.projection.bands import Bands
from longevity.projection.centres import Centres
from longevity.projection.protocol import Learner, Paths, next_exposure
from longevity.projection.scenarios import Adjusted
from longevity.projection.stack.fit import StackFit, departure
from longevity.projection.stack.weights import Losses
from longevity.projection.stack.years_lived import AGES, years_lived

_GOLDEN = (5**0.5 - 1) / 2
"""Its multiples fill the unit interval evenly, so any run of paths has the members' shares."""


@dataclass(frozen=True, eq=False)
class Mixture(Adjusted):
    """Each path follows one of the `members` for good; `population` is the first of them.

    Without process risk and without `parameter_risk`, all paths are the members' weighted mean.
    """

    members: tuple[Paths, ...]
    weights: Floats
    parameter_risk: bool
    blended: bool = False

    def log_rates(self, block: Block, horizon: int) -> Floats:
        own = alternatives(self.weights, (block.turns + 0.5) * _GOLDEN % 1.0)
        middles = (np.cumsum(self.weights) - self.weights / 2)[self.weights > 0.02]
        chosen = block.choose("member", self.weights, own, unlike=middles.tolist())
        rates = self.members[0].log_rates(block, horizon)
        first = rates.copy()
        for m, member in enumerate(self.members[1:], start=1):
            rows = slice(member.ages[0] - self.ages[0], None)
            share = self.weights[m] if self.blended else chosen == m
            if np.any(share):
                moved = departure(member.log_rates(block, horizon), first[:, rows])
                rates[:, rows] += share * moved
        return rates

    def without_process_risk(self) -> Mixture:
        calm = tuple(member.without_process_risk() for member in self.members)
        return replace(self, population=calm[0], members=calm, blended=not self.parameter_risk)


@dataclass(frozen=True, eq=False)
class Blend(Centres):
    """The mean log rates of `members` under `weights` [path, member].

    Each member lacks so many `young` ages.
    """

    members: tuple[Centres, ...]
    young: tuple[int, ...]
    weights: Floats

    def bands(self, paths: Ints, horizon: int) -> Bands:
        weights = self.weights.take(paths, 0, mode="wrap").T
        first = self.members[0].bands(paths, horizon).whole()
        rates = first.copy()
        for member, young, weight in list(zip(self.members, self.young, weights, strict=True))[1:]:
            own = member.bands(paths, horizon).whole()
            rates[:, young:] += weight * departure(own, first[:, young:])
        return Bands.of(rates)

    @classmethod
    def joined(cls, blocks: Sequence[Self]) -> Self:
        by_member = zip(*(block.members for block in blocks), strict=True)
        members = tuple(parts[0].joined(parts) for parts in by_member)
        return cls(members, blocks[0].young, np.vstack([block.weights for block in blocks]))


@dataclass(frozen=True, eq=False)
class Restacking(Learner):
    """Each member learns the year in its own way, and the year's scores revise the weights."""

    updating: ClassVar[Literal["refit", "filter", "stack"]] = "stack"

    fit: StackFit
    members: tuple[Learner, ...]

    @property
    def young(self) -> tuple[int, ...]:
        """How many of the youngest ages each member lacks."""
        return tuple(int(each.counts.ages[0] - self.fit.counts.ages[0]) for each in self.fit.fits)

    def today(self) -> Centres:
        centres = tuple(member.today() for member in self.members)
        return Blend(centres, self.young, self.fit.weights[None])

    def learn(self, deaths: Floats, block: Block) -> Centres | Bools:
        pairs = zip(self.members, self.young, strict=True)
        answers = [member.learn(deaths[:, :, young:], block) for member, young in pairs]
        if failed := [each for each in answers if not isinstance(each, Centres)]:
            return np.asarray(np.any(failed, axis=0))
        learnt = tuple(each for each in answers if isinstance(each, Centres))
        return Blend(learnt, self.young, self.revised_weights(deaths))

    def revised_weights(self, deaths: Floats) -> Floats:
        """[path, member], after `deaths` [path, sex, age]."""
        counts, pending = self.fit.counts, self.fit.pending
        rows = span_slice(counts.ages, AGES, "ages", "The model")
        rates = deaths[:, :, rows] / next_exposure(counts)[:, rows]
        outcomes = np.tile(years_lived(np.moveaxis(rates, 0, 2)).T, pending.shape[1])
        year = Losses.of(pending.reshape(len(pending), outcomes.shape[1], -1), outcomes)
        return (self.fit.losses + year).weights()

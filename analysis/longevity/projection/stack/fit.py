"""The members of a stack, their forecasts from earlier years, and the weights that these earn."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from longevity.core.arrays import Floats, span_slice
from longevity.core.blocks import Block
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError, LongevityError
from longevity.projection.protocol import Choices, Fit, Model, next_exposure
from longevity.projection.stack.weights import Losses
from longevity.projection.stack.years_lived import (
    AGES,
    FEWEST_FITTED_YEARS,
    has_outcome,
    origins_before,
    up_to,
    years_lived,
)

LONGEST_HORIZON = 20
TRIAL_PATHS = 200
_HIGHEST_LOG_RATE = 1.0


@dataclass(frozen=True)
class Member:
    """A `model` on the last so many `years`, from `first_age` on.

    With `posterior`, its parameter risk costs no refit, and its trial forecasts hold it too.
    """

    model: Model[Any]
    first_age: int = 0
    years: int | None = None
    posterior: bool = False

    def fit(self, counts: MortalityCounts, choices: Choices) -> Fit:
        """Its fit to its own part of `counts`."""
        (first, last), ages = counts.years[[0, -1]].tolist(), counts.ages[[0, -1]].tolist()
        if self.years:
            # The window is counted back from the last year that has any weight.
            end = int(counts.years[choices.weights(counts) > 0][-1])
            first = max(first, end + 1 - self.years)
        own = counts.select(ages=(max(self.first_age, ages[0]), ages[1]), years=(first, last))
        fit: Fit = self.model.fit(own, choices, None)
        return fit


@dataclass(frozen=True, eq=False)
class StackFit:
    """The `fits` of the `members` that could be used, and why the others are `left_out`.

    `losses` are those of the forecasts from `origins`. `pending` [member, origin, sex, path] holds
    their forecasts of next year. The first member covers all ages, and describes the past.
    """

    members: tuple[Member, ...]
    fits: tuple[Fit, ...]
    left_out: dict[str, str]
    origins: tuple[int, ...]
    losses: Losses
    pending: Floats

    @property
    def counts(self) -> MortalityCounts:
        return self.fits[0].counts

    @property
    def fitted_log_rates(self) -> Floats:
        """Those of the first member."""
        return self.fits[0].fitted_log_rates

    @cached_property
    def weights(self) -> Floats:
        """The share of each member."""
        return self.losses.weights()


def departure(own: Floats, first: Floats) -> Floats:
    """How far a member's log rates [sex, ...] lie from the `first` member's, over both sexes.

    The stack adds this to each sex, so the gap between the sexes is always the first member's.
    """
    return np.asarray((own - first).mean(axis=0))


def fit_stack(members: Sequence[Member], counts: MortalityCounts, choices: Choices) -> StackFit:
    """Fit each member, and score it on the years of `counts` from earlier origins among them."""
    tested = _tested_years(counts, choices)
    # Next year too, on the exposure that a one-year value-at-risk gives it.
    ahead = counts.with_year(np.zeros(counts.deaths.shape[:2]), next_exposure(counts))
    following, used, left_out = int(ahead.years[-1]), [], {}
    recent = [o for o in tested if following - o <= LONGEST_HORIZON]
    first: dict[int, Floats] = {}
    for member in members:
        try:
            fit = member.fit(counts, choices)
            member.model.simulator(fit, choices)
            rates = {origin: _log_rates(member, counts, choices, origin) for origin in tested}
        except LongevityError as error:
            if member is members[0]:
                raise
            left_out[member.model.name] = str(error)
            continue
        first, trials = first or rates, {}
        for origin, years in tested.items():
            moved = first[origin] + departure(rates[origin], first[origin])
            trials[origin] = _forecasts(moved, ahead, origin, [*years, following])
        past = np.concatenate([trials[origin][:-1] for origin in tested])
        used.append((member, fit, past, np.stack([trials[origin][-1] for origin in recent])))
    kept, fits, draws, pending = zip(*used, strict=True)
    columns = np.concatenate(list(tested.values())).astype(np.int64) - counts.years[0]
    outcomes = years_lived(counts.select(ages=AGES).rates[:, :, columns]).T.ravel()
    losses = Losses.of(np.reshape(draws, (len(kept), len(outcomes), -1)), outcomes)
    origins = tuple(origin for origin, years in tested.items() if years)
    return StackFit(kept, fits, left_out, origins, losses, np.stack(pending))


def _tested_years(counts: MortalityCounts, choices: Choices) -> dict[int, list[int]]:
    """For each origin, the years with full weight in which its forecast can be tested."""
    first, last = int(counts.years[0]), int(counts.years[-1])
    if counts.ages[0] > AGES[0] or counts.ages[-1] < AGES[1]:
        raise InputError(f"A stack is scored on the ages {AGES[0]}-{AGES[1]}: fit all of them.")
    full = counts.years[choices.weights(counts) == 1].tolist()
    usable = [year for year in full if has_outcome(counts, year)]
    tested = {
        origin: [year for year in usable if 0 < year - origin <= LONGEST_HORIZON]
        for origin in origins_before(first, last + 1)
    }
    if not any(tested.values()):
        raise InputError(
            f"A stack needs {FEWEST_FITTED_YEARS} years up to a year that ends in 4 or 9, and a "
            f"later one with full weight to score its members on. It has {first}-{last}."
        )
    return tested


def _log_rates(member: Member, counts: MortalityCounts, choices: Choices, origin: int) -> Floats:
    """The member's scenarios [sex, age, year, path] at the scored ages, from `origin`."""
    references = {name: up_to(each, origin) for name, each in (choices.references or {}).items()}
    known, block = replace(choices, references=references or None), Block(origin, 0, TRIAL_PATHS)
    fit = member.fit(up_to(counts, origin), known)
    if member.posterior:
        paths = member.model.with_parameter_risk(fit, known, 1, origin, "residual")
    else:
        paths = member.model.simulator(fit, known)
    rows = span_slice(paths.ages, AGES, "ages", "The model")
    return paths.log_rates(block, LONGEST_HORIZON)[:, rows]


def _forecasts(
    log_rates: Floats, counts: MortalityCounts, origin: int, years: Sequence[int]
) -> Floats:
    """The years lived [year, sex, path] in `years`, with the chance in their deaths."""
    exposure, block = counts.select(ages=AGES), Block(origin, 0, TRIAL_PATHS)
    draws = np.full((len(years), len(counts.sexes), block.size), np.nan)
    for own, year in zip(draws, years, strict=True):
        if year - origin <= LONGEST_HORIZON:
            lives = exposure.exposure[:, :, year - counts.years[0], None]
            rates = np.exp(np.minimum(log_rates[:, :, year - origin - 1], _HIGHEST_LOG_RATE))
            own[:] = years_lived(block.generator("deaths", year).poisson(lives * rates) / lives)
    return draws

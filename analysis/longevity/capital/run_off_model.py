"""The internal model of van Wijk (2012, section 5.2.3): a quantile over the whole run-off."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from longevity.capital.aiming import Target
from longevity.capital.scenarios import Scenarios
from longevity.capital.simulated import Request, SimulatedCapital, simulated_capital
from longevity.core import seeds
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import CONFIDENCE
from longevity.core.sampling.tilt import Tilt
from longevity.projection.scenarios import Projection


def run_off_scenarios(
    projection: Projection, year: int, paths: int, at: Target | Tilt, seed: int | None = None
) -> Scenarios:
    """So many `paths`, aimed `at` a target or under a given tilt; `seed` replaces the projection's.

    They draw the years between the data and `year` too. Nobody has seen those years, so the level
    in `year` is uncertain already. The paths are not those of the best estimate.
    """
    future = isinstance(at, Target) and at.future
    seed = seeds.derive(projection.seed if seed is None else seed, "run-off", int(future))
    bare = replace(projection.with_simulator(projection.simulator), seed=seed, paths=paths)
    best = projection.best_estimate
    scenarios = Scenarios(bare, best, best, year, averaged=projection.averaged)
    return replace(scenarios, tilt=at.tilt(scenarios) if isinstance(at, Target) else at)


def run_off_capital(
    portfolios: Sequence[Portfolio],
    projection: Projection,
    curve: Curve,
    year: int,
    terms: Terms,
    *,
    paths: int,
    confidence: float = CONFIDENCE,
    dates: int | None = None,
) -> list[SimulatedCapital]:
    """The quantile of each portfolio's value less its best estimate, at each date from `year`.

    The paths are aimed at the first portfolio. `dates` limits how many dates are valued: 1 gives
    today's capital alone.
    """
    target = Target(portfolios[0], terms, confidence, future=dates != 1)
    scenarios = run_off_scenarios(projection, year, paths, target)
    return simulated_capital(scenarios, [Request(portfolios, curve, dates)], terms, confidence)

"""Process, parameter and start-year risk of the Lee-Carter projection, one at a time."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from longevity.core.blocks import split
from longevity.models.lee_carter_paths import LeeCarterPaths
from longevity.models.outlook import Fan, Outlook, outlook
from longevity.models.projection import BLOCK_PATHS, Projection
from longevity.models.start_years import StartYears


@dataclass(frozen=True, eq=False)
class RiskSources:
    """Outlooks from the middle start year under each source of risk, and its index's fans.

    `central` holds the outlook without any risk for each start year.
    """

    windows: StartYears
    process: Outlook
    parameter: Outlook
    both: Outlook
    central: tuple[Outlook, ...]
    process_index: Fan
    both_index: Fan


def risk_sources(windows: StartYears, projection: Projection, like: Outlook) -> RiskSources:
    """Use the seed, size and closure of `projection`, and the ages and years of `like`."""
    years = like.period.years.tolist()
    short = replace(projection, horizon=years[-1] - projection.simulator.last_year)
    fitted, bootstrapped = windows.fitted[windows.middle], windows.bootstrapped[windows.middle]

    def under(simulator: LeeCarterPaths, paths: int = projection.paths) -> Outlook:
        chosen = replace(short.with_simulator(simulator), paths=paths)
        return outlook(chosen, ages=like.ages, years=years)

    def index(simulator: LeeCarterPaths) -> Fan:
        last = windows.fits[windows.middle].kappa[:, -1, None, None]
        blocks = split(short.paths, BLOCK_PATHS, short.seed)
        columns = like.period.years - short.years[0]
        paths = [simulator.index_paths(block, short.horizon)[1][:, columns] for block in blocks]
        best = last + fitted.drift[0][:, None, None] * (columns + 1)
        return Fan.of(like.period.years, best, (last + np.concatenate(paths, axis=2))[:, None])

    return RiskSources(
        windows,
        process=under(fitted),
        parameter=under(bootstrapped.without_process_risk()),
        both=under(bootstrapped),
        central=tuple(under(paths.without_process_risk(), 1) for paths in windows.fitted),
        process_index=index(fitted),
        both_index=index(bootstrapped),
    )

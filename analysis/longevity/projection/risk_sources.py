"""Process, parameter and start-year risk of a projection, one at a time."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.blocks import Block, split
from longevity.projection.excess import WithExcess
from longevity.projection.outlook import Fan, Outlook, outlook
from longevity.projection.protocol import Fit, Paths
from longevity.projection.scenarios import BLOCK_PATHS, Projection
from longevity.projection.start_years import StartYears


@dataclass(frozen=True, eq=False)
class RiskSources:
    """Outlooks from the middle start year under each source of risk, and its first index's fans.

    `central` holds the outlook without any risk for each of the `start_years`, and `index`
    [sex, year] the fitted first index.
    """

    start_years: tuple[int, ...]
    has_parameter_risk: bool
    process: Outlook
    parameter: Outlook
    both: Outlook
    central: tuple[Outlook, ...]
    index: Floats
    process_index: Fan
    both_index: Fan


def risk_sources(
    windows: StartYears[Fit], projection: Projection, like: Outlook, *, parameter_risk: bool = True
) -> RiskSources:
    """Use the seed, size, closure and excess of `projection`, and the ages and years of `like`.

    `parameter_risk` says whether the `windows` were given any.
    """
    years = like.period.years.tolist()
    short = replace(projection, horizon=years[-1] - projection.simulator.last_year)
    fit = windows.fits[windows.middle]
    fitted, bootstrapped = windows.fitted[windows.middle], windows.bootstrapped[windows.middle]
    columns = like.period.years - short.years[0]

    def under(simulator: Paths, paths: int = projection.paths) -> Outlook:
        own = projection.simulator
        chosen = replace(own, population=simulator) if isinstance(own, WithExcess) else simulator
        sized = replace(short.with_simulator(chosen), paths=paths)
        return outlook(sized, ages=like.ages, years=years)

    def first_index(simulator: Paths, block: Block) -> Floats:
        return windows.recipe.verbs.index_paths(fit, simulator, block, short.horizon)[:, columns]

    def fan(simulator: Paths) -> Fan:
        blocks = split(short.paths, BLOCK_PATHS, short.seed)
        draws = np.concatenate([first_index(simulator, block) for block in blocks], axis=2)
        best = first_index(fitted.without_process_risk(), Block(0, 0, 1))
        return Fan.of(like.period.years, best[:, None, :, 0], draws[:, None])

    return RiskSources(
        windows.years,
        has_parameter_risk=parameter_risk,
        process=under(fitted),
        parameter=under(bootstrapped.without_process_risk()),
        both=like if len(windows.years) == 1 and like.paths == short.paths else under(bootstrapped),
        central=tuple(under(paths.without_process_risk(), 1) for paths in windows.fitted),
        index=windows.descriptions[windows.middle].index,
        process_index=fan(fitted),
        both_index=fan(bootstrapped),
    )

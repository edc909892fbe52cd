"""Fits and bootstrap refits, beside pystmomo and pymort-palqc on the same data.

A refit's time is that of a whole bootstrap, drawing the deaths included, over its replicates.
The peers run at their default tolerances, with every cell in the fit as in ours.
"""

import sys
import time
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np

from benchmarks.measure import DATA, Measurement, best_time
from longevity.core.counts import MortalityCounts
from longevity.models.lee_carter import fit_lee_carter
from longevity.models.maximum_likelihood import fit_model
from longevity.projection.family.bootstrap import bootstrap
from longevity.projection.family.lee_carter_paths import bootstrap_paths
from longevity.replication.task import hmd_files, read_hmd

REPLICATES = 1024


def peer_plat() -> Any:
    """Plat's model as a specification of pystmomo, which has none by that name."""
    import pystmomo

    factors = (
        pystmomo.ConstantAgeFun(),
        pystmomo.CallableAgeFun(lambda ages: ages.mean() - ages),
        pystmomo.CallableAgeFun(lambda ages: np.maximum(ages.mean() - ages, 0.0)),
    )
    return pystmomo.StMoMo("log", True, factors, pystmomo.ConstantAgeFun())


def peer_fit(model: str, counts: MortalityCounts) -> Any:
    """pystmomo's fit of one sex."""
    import pystmomo

    makers = {"poisson-lee-carter": pystmomo.lc, "renshaw-haberman": pystmomo.rh, "plat": peer_plat}
    deaths, exposure = counts.deaths[0], counts.exposure[0]
    weights = np.ones(deaths.shape)
    return makers[model]().fit(deaths, exposure, counts.ages, counts.years, wxt=weights)


def against(
    work: str, ours: float, peer: str, theirs: Callable[[], float], times: int
) -> Measurement:
    """A row whose target is to be so many `times` as fast as `peer`, if that is installed."""
    module = {"pystmomo": "pystmomo", "pymort-palqc": "pymort.analysis"}[peer]
    installed = find_spec(module.partition(".")[0]) and find_spec(module)
    seconds = theirs() if installed else None
    met = None if seconds is None else seconds >= times * ours
    return Measurement(work, ours, "s", peer, seconds, f"{times}x", met)


def poisson_refit(title: str, model: str, counts: MortalityCounts, times: int) -> Measurement:
    """A semiparametric bootstrap."""

    def theirs() -> float:
        from pystmomo import semiparametric_bootstrap

        fitted = peer_fit(model, counts)
        return best_time(lambda: semiparametric_bootstrap(fitted, 10, seed=1), repeats=2) / 10

    fit = fit_model(model, counts)
    ours = best_time(lambda: bootstrap(fit, REPLICATES, seed=1)) / REPLICATES
    return against(title, ours, "pystmomo", theirs, times)


def least_squares_refit(counts: MortalityCounts) -> Measurement:
    """A residual bootstrap, cell by cell, with the random walk estimated for each replicate."""

    def theirs() -> float:
        from pymort.analysis.bootstrap import bootstrap_logm_model
        from pymort.models.lc_m1 import LCM1

        data = counts.rates[0], counts.ages, counts.years
        return best_time(lambda: bootstrap_logm_model(LCM1, *data, 1000, 1, "cell")) / 1000

    fit = fit_lee_carter(counts)
    ours = best_time(lambda: bootstrap_paths(fit, 1000, seed=1)) / 1000
    title = "SVD Lee-Carter bootstrap refit, NLD men 0-98, 1970-2009"
    return against(title, ours, "pymort-palqc", theirs, 4)


def renshaw_haberman(counts: MortalityCounts) -> Measurement:
    """One fit from cold, with all our starts. The peer takes so long that it runs once."""
    model = "renshaw-haberman"

    def theirs() -> float:
        start = time.process_time()
        fitted = peer_fit(model, counts)
        seconds = time.process_time() - start
        deviance = fit_model(model, counts).statistics.deviance
        print(f"{model}: deviance {deviance:.1f}, pystmomo {fitted.deviance:.1f}", file=sys.stderr)
        return seconds

    ours = best_time(lambda: fit_model(model, counts))
    return against("Renshaw-Haberman fit, NLD men 20-90, 1951-2005", ours, "pystmomo", theirs, 20)


def measure() -> list[Measurement]:
    """The four rows on Dutch men; none without the Human Mortality Database's files."""
    if not all((DATA / name).exists() for name in hmd_files("NLD")):
        print(f"fits: skipped, as {DATA} lacks {' and '.join(hmd_files('NLD'))}.", file=sys.stderr)
        return []
    men = read_hmd(DATA, "NLD").select(sex="male")
    thesis = men.select(ages=(0, 98), years=(1970, 2009))
    plat = men.select(ages=(20, 90), years=(1951, 2005))
    return [
        poisson_refit(
            "Poisson Lee-Carter bootstrap refit, NLD men 0-98, 1970-2009",
            "poisson-lee-carter",
            thesis,
            30,
        ),
        poisson_refit("Plat bootstrap refit, NLD men 20-90, 1951-2005", "plat", plat, 50),
        least_squares_refit(thesis),
        renshaw_haberman(plat),
    ]

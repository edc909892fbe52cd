"""Jarner and Møller (2013), and the Danish supervisor's trend of 2012."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from longevity.core.quantiles import CONFIDENCE
from longevity.danish.benchmark import Benchmark
from longevity.danish.calibration import PUBLISHED, Calibration, calibrate
from longevity.danish.construction import build_benchmark, trend_window
from longevity.danish.national import fit_national
from longevity.danish.stresses import expectancy_gains
from longevity.danish.unsystematic import ALPHAS, SIZES, Rule, chance_estimate_is_worse
from longevity.danish.updates import simulate_gains
from longevity.readers.kinds.benchmark import read_benchmark
from longevity.replication.task import KnownDifference, Replication, hmd_files, read_hmd

LEVEL_2012 = "danish_fsa/Benchmark_doedelighed2012.csv"
TREND_2012 = "danish_fsa/Benchmark_levetidsforbedringer2012.csv"
_TREND_YEARS, _LEVEL_YEARS = (1980, 2009), (2007, 2011)
_VOLATILITY = (2.4744, 4.0983)
"""Of the index of men and of women, in table 7."""


def _formulas(folder: Path) -> dict[str, float]:
    figures = {f"jm.poisson_stress.{size}": Rule().stress(size) for size in SIZES}
    return figures | {
        f"jm.worse.{size}.{alpha}": chance_estimate_is_worse(alpha, size)
        for size in SIZES[:2]
        for alpha in ALPHAS
    }


def _gains(folder: Path) -> dict[str, float]:
    level, trend = read_benchmark(folder / LEVEL_2012), read_benchmark(folder / TREND_2012)
    benchmark = Benchmark(level.sexes, level.ages, 2012, level.values, trend.values)
    gains = {
        "uniform": expectancy_gains(benchmark, 0.2),
        "h500": expectancy_gains(benchmark, PUBLISHED, PUBLISHED, Rule().stress(500)),
        "h5000": expectancy_gains(benchmark, PUBLISHED, PUBLISHED, Rule().stress(5000)),
        "systematic": expectancy_gains(benchmark, PUBLISHED, PUBLISHED),
    }
    return {
        f"jm.gain.{sex}.{age}.{name}": float(gain[s, age - level.ages[0]])
        for name, gain in gains.items()
        for s, sex in enumerate(benchmark.sexes)
        for age in (20, 40, 60, 80)
    }


def _index(folder: Path) -> dict[str, float]:
    model = fit_national(read_hmd(folder, "DNK"), _TREND_YEARS)
    return {
        f"jm.{name}.{sex}": float(values[s])
        for name, values in (("drift", model.drift), ("index_2009", model.kappa[:, -1]))
        for s, sex in enumerate(model.counts.sexes)
    }


def _trend(folder: Path) -> dict[str, float]:
    published = read_benchmark(folder / TREND_2012)
    gaps = trend_window(read_hmd(folder, "DNK"), (1982, 2011)).estimate() - published.values
    return {
        f"fsa.trend_2012.rms.{sex}": float(np.sqrt(np.mean(gap[30:95] ** 2)))
        for sex, gap in zip(published.sexes, gaps, strict=True)
    }


def calibrated_stress(folder: Path) -> Calibration:
    """Table 4 in the paper's reading of (5), with its years and the volatilities of its table 7.

    The sector's data is not public. A synthetic one stands in: a third of the nation's exposure,
    dying at exactly the rates of the published benchmark.
    """
    national = read_hmd(folder, "DNK")
    level, trend = read_benchmark(folder / LEVEL_2012), read_benchmark(folder / TREND_2012)
    benchmark = Benchmark(level.sexes, level.ages, _LEVEL_YEARS[1], level.values, trend.values)
    recent = national.select(years=_LEVEL_YEARS)
    exposure = np.where(recent.observed, recent.exposure, 0.0) / 3
    deaths = exposure * benchmark.centred(recent.ages, recent.years)
    sector = replace(recent, deaths=deaths, exposure=exposure)
    built = build_benchmark(national, sector, trend_years=_TREND_YEARS, level_years=_LEVEL_YEARS)
    model = fit_national(national, _TREND_YEARS).with_volatility(np.array(_VOLATILITY))
    gains = simulate_gains(
        built, model, updates=10_000, confidence=CONFIDENCE, seed=2013, sector_rates="exact-age"
    )
    return calibrate(built.benchmark, gains, (30, 90))


def _stress(folder: Path) -> dict[str, float]:
    level, trend = calibrated_stress(folder).stress[0]
    return {"jm.stress.level.male": float(level), "jm.stress.trend.male": float(trend)}


REPLICATIONS = (
    Replication(("jm.stress.*",), (*hmd_files("DNK"), LEVEL_2012, TREND_2012), _stress),
    Replication(("jm.poisson_stress.*", "jm.worse.*"), (), _formulas),
    Replication(("jm.gain.*",), (LEVEL_2012, TREND_2012), _gains),
    Replication(("jm.drift.*", "jm.index_2009.*"), hmd_files("DNK"), _index),
    Replication(("fsa.*",), (*hmd_files("DNK"), TREND_2012), _trend),
)
KNOWN_DIFFERENCES = (
    KnownDifference(
        "Jarner and Møller 2013, table 3",
        "Life expectancy under the benchmark",
        "The paper uses the benchmark of 2011. The gains are recomputed on that of 2012, so the "
        "life expectancies themselves are not compared.",
    ),
    KnownDifference(
        "Jarner and Møller 2013, table 4",
        "The calibrated stress of women",
        "The table rests on sector data that is not public. On a synthetic sector without noise "
        "the men's stress comes back. That of women is 5.5% in level and 9% in trend, against "
        "the printed 6.5% and 6.5%; the two parts trade off.",
    ),
    KnownDifference(
        "Jarner and Møller 2013, table 7",
        "Standard deviation of the index",
        "The drift and the last index come back, but the standard deviations are 3.46 for women "
        "and 2.16 for men, against the paper's 4.10 and 2.47. The reason is not known.",
    ),
)

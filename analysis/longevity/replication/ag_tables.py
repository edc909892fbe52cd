"""The Dutch tables AG2020, AG2022 and AG2024, and the Belgian fit, from the European data."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from longevity.core.arrays import SEXES, Floats
from longevity.core.counts import MortalityCounts
from longevity.core.table import LifeTable
from longevity.projection.ag.editions import EDITIONS
from longevity.projection.ag.model import AgModel
from longevity.projection.closure import Kannisto
from longevity.projection.recipe import Recipe
from longevity.projection.scenarios import Projection
from longevity.projection.start_years import StartYears, fit_windows
from longevity.readers.kinds.ag_parameters import read_ag_parameters
from longevity.readers.kinds.mortality import read_groups, read_table
from longevity.readers.source import Source
from longevity.replication.task import KnownDifference, Replication

TO_2018, TO_2019 = "europe/to_2018.csv", "europe/to_2019.csv"
_PATTERN = "tables/AG2024_refitted_age_parameters.csv"
_TABLES = {"ag2020": "AG2020", "ag2022": "AG2022", "ag2024": "AG2024DefinitiefGevalideerd"}
_YEARS = 150


@cache
def populations(file: Path) -> Mapping[str, MortalityCounts]:
    """Each country's counts, and the European total as `EU14`."""
    return read_groups(Source(file, columns={"group": "population"})).groups


def fitted(model: AgModel, own: MortalityCounts, europe: MortalityCounts) -> StartYears[Any]:
    """The edition's one window."""
    recipe = Recipe(model, jump_off="fitted", references={"Europe": europe})
    counts = own.select(years=model.edition.own_years)
    return fit_windows(recipe, counts, [int(counts.years[0])], seed=0, bootstraps=0)


def projected(
    model: AgModel, windows: StartYears[Any], paths: int = 1, seed: int = 0
) -> Projection:
    """The edition's scenarios, under its own closure."""
    closure = model.closure(Kannisto(model.closure_ages))
    return Projection(windows.pooled, seed, paths, _YEARS, closure)


def edition(key: str) -> AgModel:
    """An edition as it is."""
    return AgModel(key, EDITIONS[key])


def _files(key: str) -> tuple[str, ...]:
    return tuple(f"tables/{_TABLES[key]}_{sex}.csv" for sex in SEXES)


def _tables(folder: Path, model: AgModel, europe: str = TO_2019) -> tuple[LifeTable, LifeTable]:
    """Our table and the published one."""
    own, total = populations(folder / TO_2019)["NL"], populations(folder / europe)["EU14"]
    male, female = (folder / name for name in _files(model.key))
    ours = projected(model, fitted(model, own, total)).best_estimate
    return ours, read_table(male=male, female=female)


def _ag2024(folder: Path) -> dict[str, float]:
    def gaps(model: AgModel) -> Floats:
        ours, published = _tables(folder, model)
        years = int(ours.years[-1]) - 2021
        return np.abs(ours.window(2022, years) - published.window(2022, years))

    plain = edition("ag2024")
    alone, whole = gaps(plain), gaps(replace(plain, file=read_ag_parameters(folder / _PATTERN)))
    return {
        "ag.2024.q.below_55": float(alone[:, :55].max()),
        "ag.2024.q.from_2060": float(alone[:, :, 2060 - 2022 :].max()),
        "ag.2024.q.all": float(whole.max()),
    }


def _expectancies(year: int, europe: str, folder: Path) -> dict[str, float]:
    ours, published = _tables(folder, edition(f"ag{year}"), europe)
    return {
        f"ag.{year}.e65.{sex}": ours.life_expectancy(sex, age=65, year=year + 1, kind="cohort")
        - published.life_expectancy(sex, age=65, year=year + 1, kind="cohort")
        for sex in SEXES
    }


def _belgium(folder: Path) -> dict[str, float]:
    """The variances are printed for B and beta whose squares sum to one."""
    counts = populations(folder / TO_2018)
    found = fitted(edition("iabe2020"), counts["BE"], counts["EU14"]).fits[0].parameters
    lengths = np.concatenate([(terms.b[0] ** 2).sum(axis=1) for terms in (found.common, found.own)])
    eps, delta = (np.diag(found.series.covariance[0]) * lengths).reshape(2, -1)
    return {
        f"iabe.{name}.{sex}": float(values[s])
        for name, values in (("a", found.series.a[0]), ("eps", eps), ("delta", delta))
        for s, sex in enumerate(SEXES)
    }


REPLICATIONS = (
    Replication(("ag.2024.*",), (TO_2019, _PATTERN, *_files("ag2024")), _ag2024),
    Replication(
        ("ag.2022.*",), (TO_2019, *_files("ag2022")), partial(_expectancies, 2022, TO_2019)
    ),
    Replication(
        ("ag.2020.*",), (TO_2018, TO_2019, *_files("ag2020")), partial(_expectancies, 2020, TO_2018)
    ),
    Replication(("iabe.*",), (TO_2018,), _belgium),
)
KNOWN_DIFFERENCES = (
    KnownDifference(
        "Actuarieel Genootschap 2022 and 2024",
        "The excess term",
        "The AG fits it to weekly deaths, so we take it as an input. Its size is read from the "
        "published tables, and so is the age pattern in the row for every cell: that row tests "
        "the trend and the fading, not the excess itself.",
    ),
    KnownDifference(
        "Actuarieel Genootschap 2020 to 2024",
        "The last age",
        "The published q is about 0.6 at age 120. Here nobody outlives that age, so it is 1, in "
        "the published tables too.",
    ),
)

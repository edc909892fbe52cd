"""Van Wijk (2012): the Dutch projection at its full size."""

from pathlib import Path

from longevity.core.arrays import SEXES, Sex
from longevity.experience.combined import for_portfolio
from longevity.experience.relations import Relation
from longevity.models.lee_carter import fit_lee_carter
from longevity.projection.outlook import observed_table, outlook
from longevity.projection.recipe import Recipe
from longevity.projection.scenarios import Projection
from longevity.projection.start_years import fit_windows
from longevity.replication.task import KnownDifference, Replication, hmd_files, read_hmd

_START_YEARS = (1970, 1975, 1980, 1985, 1990)
_SEED = 2012
# Tables 4.1 and 4.2, period 2002-2009.
_RELATIONS: dict[Sex, Relation] = {
    "male": Relation.log_linear(-0.2702, 0.9904),
    "female": Relation.log_linear(-0.2828, 0.9537),
}


def _dutch_projection(folder: Path) -> dict[str, float]:
    counts = read_hmd(folder, "NLD").select(ages=(0, 98), years=(1970, 2009))
    windows = fit_windows(Recipe(), counts, _START_YEARS, seed=_SEED, bootstraps=10_000)
    population = Projection(windows.pooled, _SEED, paths=25_000, horizon=2060 - 2009)
    observed = observed_table(counts, population.closure)
    figures = {}
    from_1975 = fit_lee_carter(counts.select(years=(1975, 2009)))
    for sex, explained in zip(SEXES, from_1975.explained, strict=True):
        figures[f"vw.e0_2009.{sex}"] = observed.life_expectancy(sex, age=0, year=2009)
        figures[f"vw.explained.{sex}"] = float(explained)
    portfolio = for_portfolio(population, _RELATIONS)
    for name, projection in (("population", population), ("portfolio", portfolio)):
        summary = outlook(projection, ages=(0, 65), years=[2060])
        for sex in SEXES:
            for age in summary.ages:
                interval = summary.life_expectancy(sex, age=age, year=2060)
                for part in ("best", "lower", "upper"):
                    figures[f"vw.{name}.e{age}_2060.{sex}.{part}"] = getattr(interval, part)
    return figures


REPLICATIONS = (Replication(("vw.*",), hmd_files("NLD"), _dutch_projection),)
KNOWN_DIFFERENCES = (
    KnownDifference(
        "van Wijk 2012, section 3.4",
        "Explained variance",
        "The text gives it for the start year 1980; the figures are those of the start year 1975.",
    ),
    KnownDifference(
        "van Wijk 2012, tables 4.1-4.4 and 5.1",
        "Portfolio factors and capital",
        "They rest on an insurer's private data and cannot be recomputed.",
    ),
    KnownDifference(
        "van Wijk 2012, figure C.2",
        "SCR over BEL during the run-off",
        "The author finds that the ratio rises, and doubts it. It falls when each date restarts "
        "from best-estimate rates.",
    ),
)

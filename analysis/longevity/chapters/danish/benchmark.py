"""The benchmark, and the data behind it."""

from __future__ import annotations

from longevity.core.age_profile import AgeProfile
from longevity.core.arrays import runs
from longevity.danish.benchmark import Benchmark
from longevity.danish.construction import Construction
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import AGE
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PEOPLE, PLAIN, percent
from longevity.valuation.wording import in_prose

DEATH_RATE = Axis("Death rate (log scale)", percent(), log=True)
_MATERIAL_AGE = 40
_STALE = 3
_FULL_AGES = 105


def construction(built: Construction, trend_years: int, level_years: int) -> Findings:
    """The windows and rules of the rebuilt benchmark, against their usual lengths."""
    found = Findings()
    for window, usual in ((built.trend, trend_years), (built.level, level_years)):
        kind, years = window.kind, len(window.counts.years)
        found.result(f"{kind}_window", formats.span(window.years))
        found.phrase(f"{kind}_fitted", formats.span((window.old_ages.fitted, window.last_age)))
        found.phrase(f"{kind}_replaced", PLAIN(window.old_ages.replaced))
        found.phrase(f"{kind}_empty", COUNT(len(window.without_deaths())))
        if years < usual:
            found.warn(
                f"The Danish benchmark's {kind} rests on {years} years of data, not {usual}."
            )
        empty = [age for age in window.without_deaths() if age >= _MATERIAL_AGE]
        if empty:
            found.warn(
                f"The data behind the Danish benchmark's {kind} has cells without deaths at the "
                f"ages {in_prose(runs(empty))}. The supervisor's rule gives them a rate of one "
                "in ten million, which distorts the benchmark and the stress."
            )
    last_age = min(built.trend.last_age, built.level.last_age)
    found.flag("extended", last_age < _FULL_AGES)
    found.phrase("last_age", PLAIN(last_age))
    found.flag("sector", built.sector_from is not None)
    found.phrase("sector_from", PLAIN(built.sector_from))
    return found


def basis(
    built: Construction,
    benchmark: Benchmark,
    level: AgeProfile | None,
    trend: AgeProfile | None,
    year: int,
    *,
    year_given: bool,
) -> Findings:
    """The benchmark that the valuation uses: rebuilt, or with the published `level` or `trend`."""
    found = Findings()
    given = [name for name, table in (("level", level), ("trend", trend)) if table is not None]
    found.flag("published", given)
    found.phrase("published_parts", formats.listing(given))
    found.result("benchmark_year", benchmark.year, PLAIN)
    if level is not None and not year_given:
        found.warn(
            f"The published benchmark level is taken to be that of {benchmark.year}. Confirm or "
            "correct this with the setting danish.benchmark_year."
        )
    if built.sector_from is None:
        what = "the calibration of the Danish stress"
        found.warn(
            "We have no sector data, so national data stands in for it in "
            + (f"{what}." if level is not None else f"the benchmark's level and in {what}.")
        )
    if year - benchmark.year > _STALE:
        found.warn(
            f"The Danish benchmark is that of {benchmark.year}, and is projected to {year} by its "
            "trend. The stress presumes a benchmark that is updated every year."
        )
    chart = Chart(
        f"The benchmark of {benchmark.year}: its level, and the yearly fall of that level.",
        "The benchmark's death rates and yearly improvements against age, for each sex.",
        AGE,
        DEATH_RATE,
        share_y=False,
        height=1.9,
    )
    for part, axis in (("level", DEATH_RATE), ("trend", Axis("Yearly fall", percent()))):
        panel = chart.panel(part.capitalize(), y=axis)
        for s, sex in enumerate(benchmark.sexes):
            people = PEOPLE[sex].capitalize()
            if part in given:
                panel.line(
                    benchmark.ages, getattr(benchmark, part)[s], f"{people}, published", 2 + s
                )
            label = f"{people}, rebuilt" if given else people
            panel.line(benchmark.ages, getattr(built.benchmark, part)[s], label, s)
    found.show("benchmark", chart)
    rows = [
        [sex, int(age), benchmark.year, float(benchmark.level[s, x]), float(benchmark.trend[s, x])]
        for s, sex in enumerate(benchmark.sexes)
        for x, age in enumerate(benchmark.ages)
    ]
    found.export("level-and-trend", ["sex", "age", "year", "level", "trend"], rows)
    return found

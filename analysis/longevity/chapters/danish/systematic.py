"""The calibration of the systematic stress: table 4 and figure 1 of Jarner and Møller."""

from __future__ import annotations

from longevity.core.arrays import Floats
from longevity.core.quantiles import Estimate, thin_tail_warning
from longevity.danish.benchmark import Benchmark
from longevity.danish.calibration import LARGEST, PUBLISHED, Calibration
from longevity.danish.stresses import expectancy_gains
from longevity.danish.updates import OLDEST_COHORT, Gains, SectorRates
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart, Panel
from longevity.exhibits.fans import AGE
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PEOPLE, TEXT, YEARS, number, percent
from longevity.exhibits.tables import Table, Value

GAIN = Axis("Gain", YEARS)
STRESS = percent(2)
_UNIFORM = (0.05, 0.10, 0.15, 0.20)
_MATERIAL = 0.25
_SECTOR_RATES: dict[SectorRates, str] = {
    "centred": "the centred benchmark",
    "exact-age": "the benchmark at exact ages",
    "unsmoothed": "the level before smoothing",
}


def draw_gain(
    panel: Panel, benchmark: Benchmark, gain: Floats, label: str, style: int | None = None
) -> None:
    """One sex's `gain` [age], to age 100."""
    ages = benchmark.ages[benchmark.ages <= OLDEST_COHORT]
    panel.line(ages, gain[: len(ages)], label, style)


def draw_uniform(panel: Panel, benchmark: Benchmark, sex: int) -> None:
    """The gains from uniform falls in mortality, as a scale."""
    for fall in _UNIFORM:
        gain = expectancy_gains(benchmark, fall)[sex]
        draw_gain(panel, benchmark, gain, "Uniform falls of 5, 10, 15 and 20%", 7)


def calibration(
    benchmark: Benchmark, gains: Gains, fitted: Calibration, start: SectorRates
) -> Findings:
    """The calibrated stress by sex and unisex, and how well it matches the simulation."""
    found = Findings()
    found.result("updates", gains.updates, COUNT)
    found.phrase("confidence", formats.percent_text(gains.confidence))
    found.phrase("calibration_ages", formats.span(fitted.ages))
    found.phrase("sector_rates", _SECTOR_RATES[start])
    found.phrase("update_year", str(benchmark.year + 1))
    found.warn(thin_tail_warning(gains.updates, gains.confidence, "the Danish benchmark's update"))
    inside = (gains.ages >= fitted.ages[0]) & (gains.ages <= fitted.ages[1])
    rows: list[list[Value]] = []
    for s, sex in enumerate(benchmark.sexes):
        level, trend = fitted.stress[s]
        found.result(f"level_stress.{sex}", level, percent(1))
        found.result(f"trend_stress.{sex}", trend, percent(1))
        mean, tail = gains.mean[s, inside].mean(), gains.quantile[s, inside].mean()
        figures = [*map(Estimate, fitted.stress[s], fitted.error[s]), mean, tail, fitted.miss[s]]
        rows.append([PEOPLE[sex].capitalize(), *figures])
        found.warn(_doubt(PEOPLE[sex], fitted.stress[s], tail, fitted.miss[s]))
    level, trend = fitted.unisex
    found.result("level_stress.unisex", level, STRESS)
    found.result("trend_stress.unisex", trend, STRESS)
    for name, error in zip(("level", "trend"), fitted.unisex_error, strict=True):
        found.result(f"{name}_stress.unisex_error", error, STRESS)
    rows.append(["Unisex", level, trend, None, None, None])
    rows.append(["Published", PUBLISHED, PUBLISHED, None, None, None])
    columns = [("Stress", TEXT), ("Level", STRESS), ("Trend", STRESS)]
    columns += [(name, number(2, "years")) for name in ("Mean gain", "Quantile", "Miss")]
    note = (
        "Errors are those before rounding to steps of 0.5%; the unisex stress has "
        f"{formats.listing(map(STRESS, fitted.unisex_error))}. The mean and the quantile of the "
        f"simulated gain are averaged over the ages {formats.span(fitted.ages)}. The miss is the "
        "root mean square gap between that quantile and the stress's gain."
    )
    found.show("calibration", Table("The calibrated systematic stress.", columns, rows, note))
    found.show("calibrated-gains", _gains(benchmark, gains, fitted))
    return found


def _doubt(people: str, stress: Floats, tail: float, miss: float) -> str | None:
    if (stress >= LARGEST).any() or miss > _MATERIAL * tail:
        return (
            f"No stress of level and trend matches the simulated gains of {people} well: the best "
            f"misses them by {YEARS(miss)} years, and they average {YEARS(tail)}."
        )
    return None


def _gains(benchmark: Benchmark, gains: Gains, fitted: Calibration) -> Chart:
    chart = Chart(
        f"The gain in cohort life expectancy in {benchmark.year + 1} from the benchmark's next "
        "update, and from the stresses calibrated to it.",
        "Simulated quantile of the gain in life expectancy against age, with the gains under the "
        "calibrated stresses and under uniform falls in mortality, for each sex.",
        AGE,
        GAIN,
        height=2.1,
    )
    level = formats.percent_text(gains.confidence)
    own, unisex = (expectancy_gains(benchmark, *s) for s in (fitted.stress.T, fitted.unisex))
    for s, sex in enumerate(benchmark.sexes):
        panel, quantile, error = chart.panel_for(sex), gains.quantile[s], gains.error[s]
        draw_uniform(panel, benchmark, s)
        label = f"Simulated {level} quantile, ± 2 errors"
        panel.band(gains.ages, quantile - 2 * error, quantile + 2 * error, label)
        panel.line(gains.ages, quantile, label, 0)
        draw_gain(panel, benchmark, own[s], "Stress of this sex", 1)
        draw_gain(panel, benchmark, unisex[s], "Unisex stress", 2)
    return chart

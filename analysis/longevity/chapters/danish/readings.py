"""The stress under each reading of the sector's simulated year."""

from __future__ import annotations

from collections.abc import Mapping

from longevity.chapters.danish.systematic import STRESS
from longevity.core.arrays import Floats
from longevity.core.quantiles import Estimate
from longevity.danish.stresses import Derivation, StressCost
from longevity.danish.updates import SectorRates
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import PEOPLE, TEXT, YEARS, number
from longevity.exhibits.money import Money
from longevity.exhibits.tables import Table, Value

_NAMES: dict[SectorRates, str] = {
    "centred": "Centred benchmark",
    "unsmoothed": "Level before smoothing (no bias)",
    "exact-age": "Benchmark at exact ages (as published)",
}
_BIASES: dict[SectorRates, str] = {
    "centred": "The Danish stress draws the sector's next year from the centred benchmark, which "
    "smooths that year twice. That makes the level stress too low",
    "exact-age": "The Danish stress draws the sector's next year from the benchmark at exact ages, "
    "which makes that year half a year of age too young. That makes the level stress too high",
}
_MATERIAL = 0.25


def bias_warning(rates: SectorRates) -> str | None:
    """A warning if this reading is biased."""
    return f"{_BIASES[rates]}. Set danish.sector_rates to unsmoothed." if rates in _BIASES else None


def side_by_side(
    readings: Mapping[SectorRates, Derivation],
    costs: Mapping[SectorRates, StressCost],
    currency: str,
) -> Findings:
    """The study's own reading comes first. `costs` are empty without a portfolio."""
    found, own = Findings(), next(iter(readings))
    rows: list[list[Value]] = []
    for name, each in readings.items():
        level, trend = each.calibration.unisex
        found.result(f"reading.{name}.level_stress", level, STRESS)
        found.result(f"reading.{name}.trend_stress", trend, STRESS)
        label = _NAMES[name] + (", as used" if name == own else "")
        rows.append([label, level, trend, _gains(each)[0].mean()])
        if costs:
            found.amount(f"reading.{name}.scr", costs[name].scr, currency)
            rows[-1].append(Estimate(costs[name].scr, costs[name].error or 0.0))
    columns = [("Sector's rates", TEXT), ("Level", STRESS), ("Trend", STRESS)]
    columns.append(("Mean gain", number(2, "years")))
    if costs:
        columns.append(("SCR", Money.of(currency, costs[own].bel).column))
    note = "All rows share their steps of the index. The SCR is that of the whole stress."
    caption = "The unisex stress by the rates from which the sector's next year is drawn."
    found.show("readings", Table(caption, columns, rows, note, strong=[0]))
    unbiased = readings["unsmoothed"]
    found.warn(bias_warning(own))
    for sex, mean, tail in zip(unbiased.benchmark.sexes, *_gains(unbiased), strict=True):
        if -mean > _MATERIAL * (tail - mean):
            found.warn(
                f"The Danish benchmark's next update is expected to shorten the lives of "
                f"{PEOPLE[sex]} by {YEARS(-mean)} years, as happens when a light year leaves the "
                f"window or heavy ones stay in it. That offsets the {YEARS(tail - mean)} years "
                "that chance can add, so our own calibration understates the risk of an ordinary "
                "year. Prefer the published stress."
            )
    return found


def _gains(stress: Derivation) -> tuple[Floats, Floats]:
    """The mean and the quantile of the gain [sex], averaged over the calibrated ages."""
    gains, (first, last) = stress.gains, stress.calibration.ages
    inside = (gains.ages >= first) & (gains.ages <= last)
    return gains.mean[:, inside].mean(axis=1), gains.quantile[:, inside].mean(axis=1)

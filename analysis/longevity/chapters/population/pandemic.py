"""Years with less than full weight, and the excess that fades."""

from __future__ import annotations

import numpy as np

from longevity.core.arrays import Floats, Ints, runs
from longevity.core.counts import MortalityCounts
from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import CHANGE, PEOPLE, PLAIN
from longevity.models import year_weights
from longevity.projection.excess import WithExcess
from longevity.projection.recipe import Recipe
from longevity.projection.scenarios import Simulator
from longevity.valuation.wording import in_prose


def treatment(
    recipe: Recipe, counts: MortalityCounts, simulator: Simulator, age: int, year: int
) -> Findings:
    """The weights and the excess at `age`, for a valuation in `year`.

    A pandemic that has no treatment draws a warning.
    """
    found, weights = Findings(), recipe.weights(counts)
    _choose_passage(found, counts.years, weights, year)
    if years := year_weights.untreated_pandemic_years(counts.years, recipe.year_weights):
        found.warn(
            f"The fit gives the pandemic of {formats.span(years)} full weight, so "
            "its excess deaths enter the trend and the volatility as if they were normal. Set "
            "population.year_weights, to 1 if that is meant."
        )
    groups = (
        f"{formats.percent_text(weight)} for {formats.listing(counts.years[weights == weight])}"
        for weight in dict.fromkeys(weights[weights < 1].tolist())
    )
    found.flag("weighted", np.any(weights < 1))
    found.phrase("year_weights", ", and ".join(groups))
    found.flag("carried_forward", weights[-1] < 1 and recipe.jump_off == "observed")
    found.phrase("full_year", PLAIN(counts.years[year_weights.last_full(weights)]))
    found.flag("excess", isinstance(simulator, WithExcess))
    if isinstance(simulator, WithExcess):
        style = CHANGE
        excess = np.expm1(simulator.excess[:, min(age - counts.ages[0], len(counts.ages) - 1)])
        for sex, value in zip(counts.sexes, excess, strict=True):
            found.result(f"excess.{sex}", value, style)
        sizes = (f"{style(e)} for {PEOPLE[s]}" for s, e in zip(counts.sexes, excess, strict=True))
        found.phrase("last_excess", formats.listing(sizes))
        found.phrase("fade", formats.percent_text(simulator.fade))
        if weights[-1] == 1:
            found.warn(
                f"population.excess_fade has little effect: {counts.years[-1]} has full weight, so "
                "its excess is part of the trend. Lower its weight in population.year_weights."
            )
    return found


def _choose_passage(found: Findings, years: Ints, weights: Floats, valued: int) -> None:
    """Flag what the fit makes of the pandemic, and whether that tells all of the `weights`."""
    affected, told = np.isin(years, year_weights.PANDEMIC_OUTLIERS), np.zeros(len(years), bool)
    if np.any(affected & (weights > 0) & (weights < 1)):
        found.flag("pandemic.reduced", True)
    elif np.any(told := affected & (weights == 0)):
        found.flag("pandemic.left_out", True)
        found.phrase("pandemic_years", in_prose(runs(years[told])))
    elif affected.any():
        found.flag("pandemic.in_full", True)
        found.phrase("pandemic_years", in_prose(runs(years[affected])))
    elif years[-1] < year_weights.PANDEMIC_YEARS[0] < valued:
        found.flag("pandemic.later", True)
    found.flag("own_weights", np.any((weights < 1) & ~told))

"""Actual against fitted deaths, in bands of age."""

from __future__ import annotations

import numpy as np

from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PEOPLE, TEXT, percent
from longevity.exhibits.tables import Table, Value
from longevity.experience.factors import PortfolioFactors

_TOLERATED = 0.05
"""A band is warned of if its whole interval lies further than this from 100%."""


def age_bands(factors: PortfolioFactors) -> Findings:
    """The chosen relation in bands of ten years; under fifty, where few die, in one band."""
    found = Findings()
    rows: list[list[Value]] = []
    for sex, fits in factors.sexes.items():
        fit, decades = fits.forms[factors.form], np.maximum(fits.observed.ages // 10, 4)
        missed = []
        for decade in np.unique(decades):
            data = fits.observed.where(decades == decade)
            ratio, lower, upper = data.actual_to_expected(fit.rates(data) * data.exposure)
            ages, deaths = formats.span(data.ages), data.lives_lost.sum()
            lead = [PEOPLE[sex].capitalize(), ages, deaths, data.actual_to_expected()[0]]
            rows.append([*lead, ratio, *([lower, upper] if deaths else [None, None])])
            if deaths and (lower > 1 + _TOLERATED or upper < 1 - _TOLERATED):
                missed.append(f"{ages} ({percent(0)(ratio)})")
        if missed:
            found.warn(
                f"The portfolio's relation misses the deaths of {PEOPLE[sex]} aged "
                f"{formats.listing(missed)}, as actual over fitted. Compare the other choices of "
                "experience.relation and experience.weights."
            )
    columns = [("Sex", TEXT), ("Ages", TEXT), ("Deaths", COUNT)]
    ratios = ("Actual / population", "Actual / fitted", "Lower 95%", "Upper 95%")
    columns += [(name, percent(1)) for name in ratios]
    found.show("bands", Table("Actual against expected deaths, by age.", columns, rows, grouped=1))
    return found

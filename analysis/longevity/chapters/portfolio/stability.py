"""Whether the portfolio's relation has held over time."""

from __future__ import annotations

from scipy.special import chdtrc

from longevity.core.counts import Experience
from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import P_VALUE, PEOPLE, percent
from longevity.experience.comparison import compare, halves
from longevity.experience.factors import PortfolioFactors

_LEVEL = 0.05


def over_time(experience: Experience, factors: PortfolioFactors) -> Findings:
    """Actual over fitted deaths in the two halves of the period, and a test of their difference.

    Stochastic factors are meant to move, and are not tested.
    """
    found, periods = Findings(), halves(factors.period)
    if factors.form == "stochastic" or not periods:
        return found
    squares, moves = 0.0, []
    for sex, fits in factors.sexes.items():
        parts = [compare(experience, factors.reference, sex, p, factors.basis) for p in periods]
        if not all(part.ages.size for part in parts):
            continue
        fitted = [fits.forms[factors.form].rates(part) * part.exposure for part in parts]
        pairs = list(zip(parts, fitted, strict=True))
        first, second = (part.deaths.sum() / own.sum() for part, own in pairs)
        common = sum(part.deaths.sum() for part in parts) / sum(own.sum() for own in fitted)
        variance = common * sum(own @ part.sizes / own.sum() ** 2 for part, own in pairs)
        squares += (second - first) ** 2 / variance
        moves.append(f"from {percent(0)(first)} to {percent(0)(second)} for {PEOPLE[sex]}")
    found.flag("halves", moves)
    if moves:
        p = float(chdtrc(len(moves), squares))
        stated = f"p {P_VALUE(p)}" if P_VALUE(p).startswith("<") else f"p = {P_VALUE(p)}"
        found.result("stability_p", p, P_VALUE)
        found.phrase("halves", formats.listing(map(formats.span, periods)))
        found.phrase("halves_p", stated)
        found.phrase("halves_ratios", formats.listing(moves))
        criterion = f"The halves of the experience differ only by chance (p ≥ {_LEVEL})"
        found.test("stable", "Stability of our factors", criterion, stated, passed=p >= _LEVEL)
    return found

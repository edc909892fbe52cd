"""How much weight the portfolio's own deaths deserve."""

from __future__ import annotations

from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PEOPLE, TEXT, number, percent
from longevity.exhibits.tables import Table, Value
from longevity.experience.factors import PortfolioFactors


def weights(factors: PortfolioFactors) -> Findings:
    """The limited-fluctuation weight of each sex, and the level that it would give."""
    found = Findings()
    found.flag("credibility", factors.weighted)
    found.result("full_credibility", factors.full, COUNT)
    rows: list[list[Value]] = []
    for sex, weight in factors.credibility.items():
        data = factors.sexes[sex].observed
        ratio = data.actual_to_expected()[0]
        found.result(f"credibility.{sex}", weight, percent(0))
        lead: list[Value] = [PEOPLE[sex].capitalize(), data.lives_lost.sum(), data.variation]
        rows.append([*lead, weight, ratio, 1.0 + weight * (ratio - 1.0)])
    shares = (f"{percent(0)(z)} for {PEOPLE[sex]}" for sex, z in factors.credibility.items())
    found.phrase("credibilities", formats.listing(shares))
    columns = [("Sex", TEXT), ("Deaths", COUNT), ("Variation v", number(2))]
    columns += [("Weight Z", percent(0)), ("Actual / expected", percent(1))]
    columns.append(("The same, weighted", percent(1)))
    found.show("credibility", Table("The credibility of the experience.", columns, rows))
    return found

"""Today's capital, from each scenario's cash flows, which a new curve only has to discount again.

A scenario's change in the payments is set at the anniversaries of the valuation date. Interest
between a payment and those is taken at a round rate near the curve's.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from longevity.capital.scenarios import Scenarios
from longevity.capital.simulated import SimulatedCapital, capital_of_values
from longevity.core.arrays import Floats
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.reuse import cached
from longevity.core.sampling.figures import Sample
from longevity.core.sampling.tilt import Tilted
from longevity.projection.scenarios import BLOCK_PATHS
from longevity.valuation.cash_flows import best_estimate
from longevity.valuation.scenario_values import Liabilities, Revaluation
from longevity.valuation.scenario_weights import holds_later_payments

_RATE_STEP, _RATE_TERM = 0.02, 15.0
_HELD_PATHS = 256 * BLOCK_PATHS


def capital_today(
    scenarios: Scenarios, portfolio: Portfolio, curve: Curve, terms: Terms, confidence: float
) -> SimulatedCapital:
    """The figure that the library and every chapter give for `portfolio`."""
    curves = [each for each in (curve, curve.basic) if each]
    own, *basic = on_curves(scenarios, portfolio, curves, terms, confidence)
    return replace(own, basic=basic[0]) if basic else own


def on_curves(
    scenarios: Scenarios,
    portfolio: Portfolio,
    curves: Sequence[Curve],
    terms: Terms,
    confidence: float,
) -> list[SimulatedCapital]:
    """Today's capital on each of `curves`, which lie near the first."""
    if holds_later_payments(portfolio, terms):
        references, which = list(curves), list(range(len(curves)))
    else:
        references, which = [round_rate(curves[0])], [0] * len(curves)
    samples, changes = [], list[Floats]()
    for start in range(0, scenarios.paths, _HELD_PATHS):
        sample, flows = cached(scenario_flows, scenarios, start, portfolio, references, terms)
        moments = np.arange(1.0, flows.shape[1] + 1)
        discounted = (
            curve.discount(moments) / references[n].discount(moments) @ flows[n]
            for curve, n in zip(curves, which, strict=True)
        )
        samples.append(sample)
        changes.append(np.stack(list(discounted)))
    sample, found = Sample.joined(samples), []
    for curve, change in zip(curves, np.hstack(changes), strict=True):
        bel = best_estimate(portfolio, scenarios.best, curve, scenarios.year, terms)
        found.append(capital_of_values(scenarios, sample, bel, bel + change, confidence))
    return found


def round_rate(curve: Curve) -> Curve:
    """The flat curve at the even percentage that is nearest to the basic 15-year rate.

    >>> round_rate(Curve.flat(0.027)).name
    'flat 2.00%'
    """
    rate = float((curve.basic or curve).discount(_RATE_TERM)) ** (-1.0 / _RATE_TERM) - 1.0
    return Curve.flat(_RATE_STEP * max(round(rate / _RATE_STEP), -10))


def scenario_flows(
    scenarios: Scenarios, start: int, portfolio: Portfolio, curves: Sequence[Curve], terms: Terms
) -> tuple[Sample, Floats]:
    """The changes in value [curve, anniversary, path] of the paths held at once, from `start`."""
    dues = [Liabilities.of([portfolio], scenarios.best, c, scenarios.year, terms) for c in curves]
    years, youngest = dues[0].years, min(due.youngest for due in dues)
    anchors = scenarios.anchors(years)
    work = partial(_on_block, [due.around(*anchors, range(1)) for due in dues])
    blocks = scenarios.first(start + _HELD_PATHS).map(work, years, youngest, start)
    samples, flows = zip(*blocks, strict=True)
    return Sample.joined(samples), np.concatenate(flows, axis=2)


def _on_block(jobs: Sequence[Revaluation], forces: Floats, block: Tilted) -> tuple[Sample, Floats]:
    return Sample.of(block), np.concatenate([job.by_anniversary(forces) for job in jobs])

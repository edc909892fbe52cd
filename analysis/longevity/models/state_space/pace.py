"""The long-run pace of improvement by age, to which a population's own trend returns."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from longevity.core.arrays import Floats, runs
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.models.state_space.surface import CENTRES, fit_surface, splines

PACE_AGES = (0, 25, 75, 100)

USUAL_PACE = np.array([0.0413, 0.0144, 0.0193, 0.0024])
"""The yearly fall of the log rate at `PACE_AGES` in thirteen populations together, 1970-1989."""

FEWEST_REFERENCE_YEARS = 10
_AGE_SCATTER, _DOUBT = 0.003, 0.005
_BY_SPLINE = np.column_stack([np.interp(CENTRES, PACE_AGES, row) for row in np.eye(len(PACE_AGES))])


def by_spline(pace: Floats) -> Floats:
    """A `pace` at `PACE_AGES`, joined by straight lines and read at each spline's centre."""
    return np.asarray(_BY_SPLINE @ pace)


def pace_of(
    references: Mapping[str, MortalityCounts], weights: Mapping[int, float], doubt: float = _DOUBT
) -> Floats:
    """The pace of the `references` together, over the years that have `weights`.

    Each age's slopes are pooled by their precision, so by their deaths. Ages that no reference
    has stay near the usual pace, from which the answer may differ by about `doubt`.
    """
    ages = np.arange(PACE_AGES[-1] - 1)
    falls, precision = np.zeros((2, len(ages)))
    for label, whole in references.items():
        counts, own = _shared(label, whole, weights, int(ages[-1]))
        surface = fit_surface(counts, own, splines(counts.ages))
        expected = surface.exposure * np.exp(surface.log_rates)
        total = np.maximum(expected.sum(axis=2), 1e-12)
        time = counts.years - (expected @ counts.years / total)[..., None]
        falls[counts.ages] -= (expected * time * surface.log_rates).sum(axis=(0, 2))
        precision[counts.ages] += (expected * time**2).sum(axis=(0, 2))
    design, damping = splines(ages) @ _BY_SPLINE, 1.0 + _AGE_SCATTER**2 * precision
    surprise = (falls - precision * (design @ USUAL_PACE)) / damping
    information = design.T * (precision / damping) @ design + np.eye(len(PACE_AGES)) / doubt**2
    return np.asarray(USUAL_PACE + np.linalg.solve(information, design.T @ surprise))


def _shared(
    label: str, counts: MortalityCounts, weights: Mapping[int, float], oldest: int
) -> tuple[MortalityCounts, Floats]:
    """The cells of a reference that count, and the weights of their years."""
    seen = counts.years[counts.observed.any(axis=(0, 1))].tolist()
    years = [year for year in seen if weights.get(year, 0.0) > 0]
    if len(years) < FEWEST_REFERENCE_YEARS:
        raise InputError(
            f"The reference {label} has {len(years)} of the years that count in "
            f"{runs(np.array(sorted(weights)))}, and a long-run pace needs "
            f"{FEWEST_REFERENCE_YEARS}. Give it more years, or leave it out."
        )
    ages = int(counts.ages[0]), min(int(counts.ages[-1]), oldest)
    own = counts.select(ages=ages, years=(years[0], years[-1]))
    return own, np.array([weights[year] for year in own.years.tolist()])

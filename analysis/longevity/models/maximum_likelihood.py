"""The one fitter: any specification, by maximum likelihood."""

import numpy as np
from numpy.typing import ArrayLike

from longevity.core.arrays import Bools, Floats, Sex
from longevity.core.counts import MortalityCounts
from longevity.models.cells import cell_weights, require_deaths
from longevity.models.family import ModelChoice, specification
from longevity.models.likelihood_fit import ModelFit
from longevity.models.parameters import unpack
from longevity.models.solver import search, starting
from longevity.models.solver.design import Design
from longevity.models.statistics import FitStatistics


def fit_model(
    model: ModelChoice,
    counts: MortalityCounts,
    *,
    weights: ArrayLike | None = None,
    clip_cohorts: int = 0,
    start: ModelFit | None = None,
) -> ModelFit:
    """Fit `model` to each sex in `counts`, or raise an error that says why it cannot be done.

    `weights` multiply each cell's log-likelihood. `clip_cohorts` leaves out the cells of so many
    cohorts at each end. `start` is an earlier fit to begin from, on any ages and years.
    """
    model = specification(model)
    used = cell_weights(counts, weights, clip_cohorts)
    require_deaths(model, counts, used)
    designs = [Design.of(model, counts, used, s) for s in range(len(counts.sexes))]
    vectors = [
        _solve(design, sex, start) for design, sex in zip(designs, counts.sexes, strict=True)
    ]
    found = unpack(np.stack(vectors), len(model.periods), *used.shape[1:])
    has_kappa = np.asarray(used.any(axis=1))
    bridge_years(found.kappa, has_kappa)
    return ModelFit(
        **vars(found),
        model=model,
        counts=counts,
        weights=used,
        given_weights=cell_weights(counts, weights),
        clip_cohorts=clip_cohorts,
        has_kappa=has_kappa,
        has_gamma=np.stack([design.free[design.parts["gamma"].where] for design in designs]),
        by_sex=tuple(map(_statistics, designs, vectors)),
    )


def bridge_years(kappa: Floats, has_kappa: Bools) -> None:
    """Fill kappa [..., sex, term, year] in years without weight, along straight lines.

    A gap joins its two neighbours; a year beyond the ends follows the mean yearly step.
    """
    for s, t in np.argwhere(~has_kappa):
        known = np.flatnonzero(has_kappa[s])
        after = int(np.searchsorted(known, t))
        first, last = known[[after - 1, after] if 0 < after < len(known) else [0, -1]]
        own = kappa[..., s, :, :]
        slope = (own[..., last] - own[..., first]) / max(last - first, 1)
        own[..., t] = own[..., first] + slope * (t - first)


def _solve(design: Design, sex: Sex, start: ModelFit | None) -> Floats:
    what = f"{design.model.name} for {sex}s"
    search.require_identified(design, what)
    if start is None or sex not in start.counts.sexes:
        return search.maximum(design, what)
    return search.maximum(design, what, starting.from_fit(design, start, sex))


def _statistics(design: Design, vector: Floats) -> FitStatistics:
    weights, predictor = design.weights, design.predictor(vector)
    cells = design.deaths / weights, design.exposure / weights, predictor
    return FitStatistics.of(design.model.link, *cells, design.parameters, weights)

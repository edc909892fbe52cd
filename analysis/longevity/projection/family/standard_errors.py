"""Standard errors from the outer product of the scores, as in Plat (2009, section 7)."""

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.blocks import Block
from longevity.core.errors import InputError
from longevity.core.matrices import symmetric_root
from longevity.models import likelihood
from longevity.models.likelihood_fit import ModelFit
from longevity.models.parameters import Parameters, unpack
from longevity.models.solver.design import Design
from longevity.models.solver.newton import Curvature
from longevity.models.solver.search import NotIdentifiedError

FEWEST_CELLS = 5
"""A cohort effect all but reproduces fewer cells than this, so that their scores say nothing.

They count with their expected square. Plat's appendix A has no such cohorts.
"""


def covariance(design: Design, vector: Floats) -> Floats:
    """Plat's (7.2) within the constraints, for the whole vector; 0 for what is not estimated."""
    link, gamma = design.model.link, design.parts["gamma"].of_cell
    mean, variance = likelihood.moments(link, design.predictor(vector), design.exposure)
    thin = design.free[gamma] & (np.bincount(gamma)[gamma] < FEWEST_CELLS)
    # A cell of weight w counts as w observations.
    squares = np.where(thin, variance, (design.deaths - mean) ** 2 / design.weights)
    information = design.information(vector, squares, design.free)
    inverse = Curvature.of(information, design.constraints[0][:, design.free]).inverse()
    if inverse is None:
        raise NotIdentifiedError(
            f"{design.model.name} fits too many cells exactly for its scores to give standard "
            "errors. Use a bootstrap."
        )
    whole = np.zeros((len(vector), len(vector)))
    whole[np.ix_(design.free, design.free)] = inverse
    return whole


def standard_errors(fit: ModelFit) -> Parameters:
    """The standard error of each parameter."""
    variances = np.stack([np.diag(matrix) for matrix in map(covariance, fit.designs, fit.vectors)])
    return unpack(
        np.sqrt(np.maximum(variances, 0.0)), len(fit.model.periods), *fit.weights.shape[1:]
    )


def normal_roots(fit: ModelFit) -> tuple[Floats, ...]:
    """For each sex, the symmetric root of the covariance of a and gamma."""
    if fit.model.has_ridge:
        raise InputError(
            f"In {fit.model.name} the errors in gamma are largely offset by those in kappa, so "
            "drawing a and gamma alone would overstate the risk. Use a bootstrap."
        )
    roots = []
    for design, vector in zip(fit.designs, fit.vectors, strict=True):
        drawn = _drawn(design)
        # Across a constraint the variance is rounding error, whose root would not be.
        own = covariance(design, vector)[np.ix_(drawn, drawn)]
        roots.append(symmetric_root(own, rounding=1e-13))
    return tuple(roots)


def normal_draws(fit: ModelFit, roots: tuple[Floats, ...], block: Block) -> Floats:
    """Vectors [replicate, sex, entry] with a and gamma drawn around their estimates."""
    vectors = np.repeat(fit.vectors[None], block.size, axis=0)
    for s, (design, root) in enumerate(zip(fit.designs, roots, strict=True)):
        noise = block.generator(fit.counts.sexes[s]).standard_normal((block.size, len(root)))
        vectors[:, s, _drawn(design)] += noise @ root
    return vectors


def _drawn(design: Design) -> list[int]:
    entries = np.r_[design.parts["a"].where, design.parts["gamma"].where]
    return list(entries[design.free[entries]])

"""Refitting a model to many surfaces of deaths on the same cells."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from longevity.core.arrays import Bools, Floats
from longevity.core.errors import InputError
from longevity.models import likelihood
from longevity.models.likelihood_fit import ModelFit
from longevity.models.maximum_likelihood import bridge_years, fit_model
from longevity.models.parameters import Parameters, unpack
from longevity.models.solver import batch, newton, search
from longevity.models.solver.design import Design
from longevity.models.solver.grid import Surfaces, laid_out
from longevity.models.solver.search import NotConvergedError

_LANES = 64


@dataclass(frozen=True, eq=False)
class Refits(Parameters):
    """Parameters by replicate. Where `converged` is False there is no maximum, and they are NaN."""

    converged: Bools


@dataclass(frozen=True, eq=False)
class Refitter:
    """A fit with its inverse Hessians. Build it once and call it for each block; it pickles.

    `rough` refits end within a hundredth of a standard error of their maximum.
    """

    fit: ModelFit
    designs: tuple[Design, ...]
    inverses: tuple[Floats, ...]
    rough: bool = False

    @classmethod
    def of(cls, fit: ModelFit, *, rough: bool = False) -> Refitter:
        """Factorise the Hessian of each sex."""
        inverses = []
        for design, vector in zip(fit.designs, fit.vectors, strict=True):
            inverse = newton.curvature_at(design, vector).inverse()
            if inverse is None:
                raise NotConvergedError(f"This fit of {fit.model.name} is not at a maximum.")
            inverses.append(np.ascontiguousarray(inverse))
        return cls(fit, fit.designs, tuple(inverses), rough)

    def refit(self, deaths: Floats, at_risk: Floats | None = None) -> Refits:
        """Refit to `deaths` [replicate, sex, age, year], with the fit's exposure and weights.

        Under the logit link the lives are E + D / 2 of each replicate, unless `at_risk`
        [sex, age, year] fixes them.
        """
        return self._refit(deaths, at_risk, 0)

    def refit_last_year(self, deaths: Floats) -> Refits:
        """Refit to all years, with `deaths` [replicate, sex, age] in place of the last year's."""
        return self._refit(deaths[..., None], None, len(self.fit.counts.years) - 1)

    def refit_scaled(self, deaths: Floats, scales: Floats) -> Refits:
        """Refit a Poisson model to `deaths` on the fit's exposure times `scales`.

        Both are [replicate, sex, age, year].
        """
        return self._refit(deaths, None, 0, scales)

    def _refit(
        self, deaths: Floats, at_risk: Floats | None, first: int, scales: Floats | None = None
    ) -> Refits:
        fit = self.fit
        weights, central = fit.weights[..., first:], fit.counts.exposure[..., first:]
        if deaths.shape[1:] != weights.shape or not len(deaths):
            raise InputError(
                f"Each replicate needs deaths {weights.shape}, not {deaths.shape[1:]}."
            )
        vectors = np.empty((len(deaths), *fit.vectors.shape))
        for s, weight in enumerate(weights):
            used = weight > 0
            for lanes in np.array_split(np.arange(len(deaths)), -(-len(deaths) // _LANES)):
                part = slice(lanes[0], lanes[-1] + 1)
                dead = np.where(used, deaths[part, s], 0.0)
                if not (dead.min() >= 0 and dead.max() < np.inf):
                    raise InputError("Deaths to refit must be finite and not negative.")
                lives = dead[:0]
                if fit.model.link == "logit":
                    lives = likelihood.at_risk("logit", dead, central[s])
                    if at_risk is not None:
                        lives[:] = at_risk[s]
                elif scales is not None:
                    lives = scales[part, s] * central[s]
                dead *= weight
                lives = np.where(used, lives, 0.0) * weight
                vectors[part, s] = self._solve(s, dead, lives)
        converged = np.asarray(np.isfinite(vectors).all(axis=(1, 2)))
        vectors[~converged] = np.nan
        found = unpack(vectors, len(fit.model.periods), *fit.weights.shape[1:])
        bridge_years(found.kappa, fit.has_kappa)
        return Refits(**vars(found), converged=converged)

    def _solve(self, s: int, deaths: Floats, lives: Floats) -> Floats:
        """Maxima [replicate, entry], for the last years' cells [replicate, age, year].

        Newton's method takes those that the batch did not reach.
        """
        design, start = self.designs[s], self.fit.vectors[s]
        surfaces = Surfaces(laid_out(deaths), laid_out(lives))
        vectors, converged = batch.climb(
            design, start, self.inverses[s], surfaces, rough=self.rough
        )
        first = design.used.shape[1] - deaths.shape[2]
        own, used = np.nonzero(design.used)[1] >= first, design.used[:, first:]
        for i in np.flatnonzero(~converged):
            single = replace(design, deaths=design.deaths.copy(), exposure=design.exposure.copy())
            single.deaths[own] = deaths[i, used]
            if len(lives):
                single.exposure[own] = lives[i, used]
            ascent = search.climb(single, start) if single.has_deaths else None
            vectors[i] = ascent.vector if ascent and ascent.converged else np.nan
        if design.model.has_ridge:
            vectors[[search.offsetting(design, vector) for vector in vectors]] = np.nan
        return vectors


def with_year(fit: ModelFit, deaths: Floats, exposure: Floats, weight: float = 1.0) -> ModelFit:
    """The fit after one more year of `deaths` and `exposure` [sex, age].

    As many cohorts are clipped as before, so one more enters the fit, with all its cells.
    """
    counts = fit.counts
    if not deaths.shape == exposure.shape == fit.a.shape:
        raise InputError(f"A new year needs deaths and exposure {fit.a.shape}: sex and age.")
    longer = counts.with_year(deaths, exposure)
    weights = np.dstack([fit.given_weights, np.full(deaths.shape, weight)])
    return fit_model(fit.model, longer, weights=weights, clip_cohorts=fit.clip_cohorts, start=fit)

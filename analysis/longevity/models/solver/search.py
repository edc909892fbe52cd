"""Finding the maximum of one design, or saying why there is none to trust."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.errors import ComputationError
from longevity.models.family import MODELS
from longevity.models.solver import bilinear, newton, starting
from longevity.models.solver.design import Design
from longevity.models.solver.newton import Ascent
from longevity.models.specification import AgeFactor

MOST_REACH = 10.0
"""With free age factors, a cohort term beyond this is taken to be offset, not estimated.

It would multiply a death rate by 22,000, and the period term would divide it by as much.
"""
_SAME_HEIGHT = 1e-3


class NotIdentifiedError(ComputationError):
    """The cells and the constraints do not single out one set of parameters."""


class NotConvergedError(ComputationError):
    """The search found no maximum of the likelihood."""


def require_identified(design: Design, what: str) -> None:
    """Refuse a design with directions on which neither cells nor constraints bear."""
    rows = design.constraints[0]
    ages, years = (int(design.used.any(axis=axis).sum()) for axis in (1, 0))
    where = f"{what} on {ages} age{'s' * (ages != 1)} and {years} year{'s' * (years != 1)}"
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    if len(rows) and (not lengths.all() or np.linalg.matrix_rank(rows / lengths) < len(rows)):
        raise NotIdentifiedError(
            f"{where} is not identified: some of its constraints repeat or contradict the others. "
            "Fit more ages and years, or drop a constraint."
        )
    if missing := starting.undetermined(design):
        own = design.model.name.split("-to-")[0] not in MODELS
        raise NotIdentifiedError(
            f"{where} is not identified: {missing} of its {design.parameters} parameters can take "
            f"any value without changing the fit to the {len(design.deaths)} cells. Fit more ages "
            f"and years, or {'add constraints' if own else 'choose a model with fewer terms'}."
        )


def climb(design: Design, start: Floats) -> Ascent:
    """Search from a `start` near a maximum."""
    if design.model.linear:
        return newton.maximise(design, start)
    return bilinear.maximise(design, start, scoring=True)


def trusted(design: Design, ascent: Ascent) -> bool:
    """Whether a search ended at a maximum whose parameters mean something."""
    return ascent.converged and not offsetting(design, ascent.vector)


def offsetting(design: Design, vector: Floats) -> bool:
    """Whether the period and cohort terms have grown huge, and cancel each other."""
    return design.model.has_ridge and bilinear.reach(design, vector) > MOST_REACH


def maximum(design: Design, what: str, start: Floats | None = None) -> Floats:
    """The maximum near `start` if there is one, or else the highest from the fixed starts."""
    if start is not None and trusted(design, ascent := climb(design, start)):
        return ascent.vector
    best, *others = _ascents(design)
    for other in others:
        lead = design.gain(design.predictor(best.vector), design.predictor(other.vector))
        lead /= design.unit
        if lead > _SAME_HEIGHT or (lead > -_SAME_HEIGHT and other.converged > best.converged):
            best = other
    if trusted(design, best):
        return best.vector
    raise _failure(design, best, what)


def _ascents(design: Design) -> Iterator[Ascent]:
    """With a free cohort factor there are several maxima, so two unlike searches are made."""
    model = design.model
    if model.linear:
        yield newton.maximise(design, starting.cold_start(design))
    elif not (model.cohort and model.cohort.free):
        yield _persist(design, starting.cold_start(design), scoring=True)
    else:
        kept = tuple(constraint for constraint in model.constraints if constraint.on != "b0")
        simple, b0 = replace(model, cohort=AgeFactor(), constraints=kept), design.parts["b0"].where
        free, blank = design.free.copy(), design.blank.copy()
        free[b0], blank[b0] = False, 1.0
        simpler = replace(design, model=simple, free=free, blank=blank)
        found = climb(simpler, starting.cold_start(simpler)).vector
        yield _persist(design, starting.from_factors(design, found), scoring=False)
        yield _persist(design, starting.cohort_led_start(design), scoring=True)


def _persist(design: Design, start: Floats, scoring: bool) -> Ascent:
    """One kind of search, and if it runs out of steps, the other kind from where it stopped."""
    ascent = bilinear.maximise(design, start, scoring)
    if ascent.converged or offsetting(design, ascent.vector):
        return ascent
    return bilinear.maximise(design, ascent.vector, not scoring)


def _failure(design: Design, ascent: Ascent, what: str) -> ComputationError:
    model = design.model
    if model.has_ridge:
        stem = model.name.split("-to-")[0]
        if f"{stem}-detrended" in MODELS:
            remedy = f"{stem}-detrended adds the usual constraint, that gamma has no trend"
        elif any(rule.on == "gamma" and rule.power == 1 for rule in model.constraints):
            remedy = "Clip the outer cohorts, or fix the age factor of the cohort effect"
        else:
            remedy = "The usual remedy is a constraint on gamma with power 1: no trend"
        if offsetting(design, ascent.vector):
            return NotIdentifiedError(
                f"{what} has no usable maximum: the likelihood is highest where the period and "
                "cohort terms are huge and cancel each other (each reaches "
                f"{bilinear.reach(design, ascent.vector):.0f} in the log rate). {remedy}."
            )
        return NotConvergedError(f"{what} did not converge to a maximum. {remedy}.")
    return NotConvergedError(
        f"{what} did not converge: the likelihood seems to have no maximum, as when deaths are so "
        "few that some rates tend to zero. Choose ages with more deaths, or a simpler model."
    )

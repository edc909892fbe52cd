"""Several series that move together: ARIMA processes with correlated innovations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints
from longevity.core.errors import InputError
from longevity.core.matrices import scaled_inverse, scaled_root
from longevity.series import arima
from longevity.series.arima import AR, MA, Order
from longevity.series.arma import COEFFICIENTS, MOST
from longevity.series.seemingly_unrelated import error_covariance, joint_step

_MEMORY = 2 * MOST
_BY_SET = ("coefficients", "differences", "covariance", "centre", "past", "shocks", "unseen")


@dataclass(frozen=True, eq=False)
class Process:
    """Fitted processes, ready to go on. Arrays start with [set, series], a set for each refit.

    A series that is not differenced reverts to `centre`. `past` holds the latest values less the
    centre and `shocks` the latest errors, newest first. `uncertainty` is the covariance of the
    first set's coefficients, flattened, and `orders` are that set's too. `shift` [series] is
    added to every innovation. `unseen` [set, step] scales the innovations of the latest steps,
    as far as they were not observed: `past` holds their expectation, and paths draw the rest.
    """

    orders: tuple[Order, ...]
    coefficients: Floats
    differences: Ints
    covariance: Floats
    centre: Floats
    past: Floats
    shocks: Floats
    uncertainty: Floats
    shift: Floats
    unseen: Floats

    @property
    def sd(self) -> Floats:
        """Standard deviations of the innovations [set, series]."""
        return np.asarray(np.sqrt(np.einsum("nii->ni", self.covariance)))

    @property
    def standard_errors(self) -> Floats:
        """Those of the first set's coefficients [series, coefficient]."""
        return np.asarray(np.sqrt(np.diag(self.uncertainty)).reshape(-1, COEFFICIENTS))

    @property
    def latest(self) -> Floats:
        """The last value of each series [set, series]."""
        return self.past[..., 0] + self.centre

    @property
    def at_limit(self) -> bool:
        """Whether any stationary series would not revert if it were not held."""
        return bool((arima.at_limit(self.coefficients[..., AR]) & (self.differences == 0)).any())

    def simulate(self, sets: Ints, noise: Floats, before: Floats | None = None) -> Floats:
        """Values [series, time, path] from standard normal `noise` [path, series, time].

        `before` is such noise for the `unseen` steps; without it they go as expected.
        """
        values = np.empty((noise.shape[1], noise.shape[2], len(sets)))
        innovations = self._root[sets] @ noise + self.shift[:, None]
        own = self.coefficients[sets]
        terms = (own[..., 0], self._level_lags[sets], own[..., MA], self.past[sets])
        constant, ar, ma, past = (np.ascontiguousarray(term) for term in terms)
        shocks = self.shocks[sets].copy()
        if before is not None and before.size:
            hidden = self._root[sets] @ before * self.unseen[sets, None]
            moved, shaken = np.zeros_like(past), np.zeros_like(shocks)
            unused = np.empty((*before.shape[1:], len(sets)))
            _continue(hidden, np.zeros_like(constant), ar, ma, moved, shaken, unused)
            past, shocks = past + moved, shocks + shaken
        _continue(innovations, constant, ar, ma, past, shocks, values)
        return values + self.centre[sets].T[:, None, :]

    def central(self, steps: int) -> Floats:
        """The expected values [series, time, set]."""
        sets, series = self.centre.shape
        return self.simulate(np.arange(sets), np.zeros((sets, series, steps)))

    def advanced(self, steps: int) -> Process:
        """The process after `steps` steps without innovations."""
        if not steps:
            return self
        expected = self.central(steps).transpose(2, 0, 1) - self.centre[..., None]
        past = np.concatenate([expected[..., ::-1], self.past], axis=2)[..., :_MEMORY]
        shocks = np.concatenate([np.zeros_like(expected), self.shocks], axis=2)[..., :MOST]
        return replace(self, past=past.copy(), shocks=shocks.copy())

    def with_unseen(self, scales: Floats) -> Process:
        """The same, with the innovations of its latest steps unknown by these `scales`."""
        return replace(self, unseen=np.tile(scales, (len(self.centre), 1)))

    def centred_on(self, fitted: Process) -> Process:
        """The sets with their spread, around the one set of `fitted`.

        Redrawn data adds its noise to a series that holds noise already. That weakens the
        autoregression of the refits, which is bias and not risk. Each keeps its own volatility.
        """
        moved = recentred(self, fitted, ("coefficients", "centre", "past", "shocks"))
        moved["coefficients"] = arima.stable(moved["coefficients"])
        return replace(self, **moved)

    def with_drawn_coefficients(self, rng: np.random.Generator) -> Process:
        """Each set's coefficients drawn around its estimates (Plat 2009, section 7)."""
        noise = rng.standard_normal((len(self.centre), len(self.uncertainty)))
        errors = (noise @ scaled_root(self.uncertainty).T).reshape(self.coefficients.shape)
        return replace(self, coefficients=arima.stable(self.coefficients + errors))

    def without_noise(self) -> Process:
        """Every path follows the expectation of its set."""
        return replace(self, covariance=np.zeros_like(self.covariance))

    @cached_property
    def _root(self) -> Floats:
        return scaled_root(self.covariance)

    @cached_property
    def _level_lags(self) -> Floats:
        """The autoregression of the series itself, with the differences multiplied out."""
        polynomial = np.zeros((*self.centre.shape, 1 + _MEMORY))
        polynomial[..., 0], polynomial[..., AR] = 1.0, -self.coefficients[..., AR]
        for d in range(MOST):
            polynomial[..., 1:] -= (self.differences > d)[..., None] * polynomial[..., :-1]
        return -polynomial[..., 1:]


def estimate(
    series: Floats,
    orders: Sequence[Order],
    lost: Floats | float = 0.0,
    *,
    joint: bool = True,
    means: Floats | None = None,
) -> Process:
    """Fit `series` [set, series, time] jointly, by Zellner's seemingly unrelated regression.

    Each series is first fitted alone; one generalised least-squares step then weighs the
    equations by the covariance of their errors. For random walks that step changes nothing,
    and without `joint` it is left out; the innovations stay correlated all the same.
    `lost` counts the steps without information of their own, in all series or in each. A stationary
    series reverts to its mean, or to its place in `means` [set, series].
    """
    sets, count, length = series.shape
    start = max(order.p + order.d for order in orders)
    free = np.stack([order.free for order in orders])
    freedom = length - start - lost - free.sum(axis=1)
    if freedom.min() < 2 - 1e-9:
        raise InputError(f"A series of {length} values is too short to fit its process.")
    differences = np.array([order.d for order in orders])
    centre = (series.mean(axis=2) if means is None else means) * (differences == 0)
    centred = series - centre[..., None]
    data = np.stack([arima.lagged(centred[:, k], o.d, start) for k, o in enumerate(orders)], axis=1)
    rows = data.reshape(sets * count, *data.shape[2:])
    found = arima.least_squares(rows, np.tile(free, (sets, 1))).reshape(sets, count, -1)

    errors, slopes = arima.errors_and_slopes(data, found, free)
    covariance = error_covariance(errors, freedom)
    # With very few steps the covariance cannot be inverted, and each equation stands alone.
    joint = joint and freedom.min() > count
    equation, place = np.nonzero(free)
    columns = slopes[:, equation, :, place].transpose(1, 0, 2)
    precision = scaled_inverse(covariance if joint else covariance * np.eye(count))
    step, inverse = joint_step(errors, columns, equation, precision)
    if joint and any(order != arima.RANDOM_WALK for order in orders):
        found[:, equation, place] += step
        found = arima.stable(found)
        errors = arima.errors_and_slopes(data, found, free)[0]
    weights = precision[0, equation]
    spread = columns[0] @ columns[0].T * (weights @ covariance[0] @ weights.T)
    uncertainty = np.zeros((free.size, free.size))
    uncertainty[np.ix_(free.ravel(), free.ravel())] = inverse[0] @ spread @ inverse[0]
    return Process(
        tuple(orders),
        found,
        np.tile(differences, (sets, 1)),
        error_covariance(errors, freedom),
        centre,
        _latest(centred, _MEMORY),
        _latest(errors, MOST),
        uncertainty,
        np.zeros(count),
        np.empty((sets, 0)),
    )


def join(processes: Sequence[Process]) -> Process:
    """The sets of all `processes`, one after another."""
    return replace(processes[0], **stacked(processes, _BY_SET))


def stacked(members: Sequence[object], names: Sequence[str]) -> dict[str, Any]:
    """The arrays that `members` have under `names`, joined along their axis of sets."""
    return {name: np.concatenate([getattr(member, name) for member in members]) for name in names}


def recentred(sets: object, fitted: object, names: Sequence[str]) -> dict[str, Any]:
    """The arrays that `sets` has under `names`, moved so that their mean is that of `fitted`."""
    arrays = {name: getattr(sets, name) for name in names}
    return {name: own - own.mean(axis=0) + getattr(fitted, name) for name, own in arrays.items()}


def _latest(values: Floats, number: int) -> Floats:
    latest = np.zeros((*values.shape[:2], number))
    latest[..., : values.shape[2]] = values[..., ::-1][..., :number]
    return latest


@compiled.loop
def _continue(
    innovations: Floats,
    constant: Floats,
    ar: Floats,
    ma: Floats,
    past: Floats,
    shocks: Floats,
    values: Floats,
) -> None:
    """Fill `values` [series, time, path]. `past` and `shocks` move on with it."""
    paths, series, steps = innovations.shape
    for i in range(paths):
        for k in range(series):
            for t in range(steps):
                value = constant[i, k] + innovations[i, k, t]
                for lag in range(_MEMORY - 1, -1, -1):
                    value += ar[i, k, lag] * past[i, k, lag]
                    past[i, k, lag] = past[i, k, lag - 1]
                for lag in range(MOST - 1, -1, -1):
                    value += ma[i, k, lag] * shocks[i, k, lag]
                    shocks[i, k, lag] = shocks[i, k, lag - 1]
                past[i, k, 0], shocks[i, k, 0] = value, innovations[i, k, t]
                values[k, t, i] = value

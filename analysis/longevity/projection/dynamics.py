"""Which process each period index and the cohort effect follow."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, get_args

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.errors import InputError
from longevity.models import year_weights
from longevity.series.arima import AR1, RANDOM_WALK, Order, choose_order
from longevity.series.joint import Process, estimate

DynamicsKind: TypeAlias = Literal["auto", "random-walk", "plat", "arima"]


@dataclass(frozen=True)
class Dynamics:
    """How the fitted series go on. The first index never reverts.

    Under `random-walk` every index is one, with drift. Under `plat` the later indices are AR(1)
    around their means (Plat 2009, section 4.3). `auto` takes what the model's authors took, and
    `arima` keeps that division but picks each order by BIC.

    A cohort effect whose constraints leave it no trend reverts, as AR(1). Any other carries part
    of the model's trend, which must go on with the rest: it is ARIMA(1,1,0) with drift.

    The processes can be fitted to the `recent_years` and `recent_cohorts` only, around the same
    means. Without `joint`, each index is estimated alone. `orders` and `cohort_orders`, by sex
    and then index, are set once they have been chosen, so that refits keep them.
    """

    kind: DynamicsKind = "auto"
    recent_years: int | None = None
    recent_cohorts: int | None = None
    joint: bool = True
    orders: tuple[Order, ...] = ()
    cohort_orders: tuple[Order, ...] = ()

    def __post_init__(self) -> None:
        if self.kind not in get_args(DynamicsKind):
            known = ", ".join(get_args(DynamicsKind))
            raise InputError(f"There are no dynamics {self.kind!r}. The choices are: {known}.")

    def chosen(
        self,
        kappa: Floats,
        weights: Floats,
        gamma: Floats | None,
        *,
        reverting: bool,
        trendless: bool,
    ) -> Dynamics:
        """With the orders for `kappa` [sex, index, year] and `gamma` [sex, cohort].

        `reverting` says whether the model's later indices are meant to revert, and `trendless`
        whether its cohort effect is.
        """
        if self.orders:
            return self
        later = {"random-walk": False, "plat": True}.get(self.kind, reverting)
        orders = tuple(
            self._order(series, AR1 if later and k > 0 else RANDOM_WALK)
            for indices in self._recent(kappa, weights)[0]
            for k, series in enumerate(indices)
        )
        effects = () if gamma is None else gamma[:, -(self.recent_cohorts or 0) :]
        usual = AR1 if trendless else Order(1, 1, 0)
        cohort_orders = tuple(self._order(series, usual) for series in effects)
        return replace(self, orders=orders, cohort_orders=cohort_orders)

    def periods(self, kappa: Floats, weights: Floats, bridged: Floats | float = 0.0) -> Process:
        """The joint process of `kappa` [set, sex, index, year], standing in the last year.

        Each of an index's `bridged` years [sex, index] takes a degree of freedom from its variance.
        """
        series, used = self._recent(kappa, weights)
        flat = series.reshape(len(series), -1, series.shape[-1])
        whole = replace(self, recent_years=None)._recent(kappa, weights)[0]
        lost = year_weights.lost_steps(used) + np.ravel(bridged)
        means = whole.mean(axis=3).reshape(len(flat), -1)
        process = estimate(flat, self.orders, lost, joint=self.joint, means=means)
        ahead = process.advanced(len(weights) - year_weights.weighted_length(weights))
        return ahead.with_unseen(year_weights.unseen_steps(weights))

    def cohorts(self, gamma: Floats) -> Process:
        """The joint process of the estimated `gamma` [set, sex, cohort]."""
        recent = gamma[..., -(self.recent_cohorts or 0) :]
        return estimate(recent, self.cohort_orders, means=gamma.mean(axis=2))

    def _recent(self, kappa: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The cleaned indices that the processes are fitted to, and their years' weights."""
        end = year_weights.weighted_length(weights)
        kept = slice(max(end - (self.recent_years or end), 0), end)
        return year_weights.cleaned(kappa[..., kept], weights[kept]), weights[kept]

    def _order(self, series: Floats, usual: Order) -> Order:
        if self.kind == "arima":
            return choose_order(series - series.mean(), reverting=usual.d == 0)
        return usual

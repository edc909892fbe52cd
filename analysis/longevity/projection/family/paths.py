"""The one simulator: future death rates of any model in the age-period-cohort family."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints, Sex, sex_index
from longevity.core.blocks import Block
from longevity.core.errors import InputError
from longevity.models import likelihood, year_weights
from longevity.models.parameters import Parameters
from longevity.projection.bands import Bands
from longevity.projection.description import Processes
from longevity.projection.dynamics import Dynamics
from longevity.projection.family.history import History
from longevity.projection.protocol import JumpOff
from longevity.projection.scenarios import Banded
from longevity.series import joint
from longevity.series.joint import Process

_BY_SET = ("level", "gamma", "jump_off")


@dataclass(frozen=True, eq=False)
class ModelPaths(Banded):
    """predictor = level + sum of b kappa + b0 gamma, with kappa and later cohorts simulated.

    Every array starts with an axis of parameter sets, from which each path draws one: the fit
    itself, or its refits. They fall in `strata` equal groups, such as start years, which take
    the paths in turn. `level` is a plus the jump-off correction, and `jump_off` holds the log
    rates that this gives in the last year. `gamma` runs from the oldest cohort alive in that year
    to the last one estimated. `period` has a series for each sex and index, `cohort` for each sex.
    `b` and `b0` have one set only where all sets share them.
    """

    history: History
    dynamics: Dynamics
    start: JumpOff
    level: Floats
    b: Floats
    b0: Floats
    gamma: Floats
    jump_off: Floats
    period: Process
    cohort: Process | None
    strata: int = 1

    @property
    def sexes(self) -> tuple[Sex, ...]:
        return self.history.sexes

    @property
    def ages(self) -> Ints:
        return self.history.ages

    @property
    def last_year(self) -> int:
        return int(self.history.years[-1])

    @property
    def factors(self) -> tuple[str, ...]:
        """The names of each sex's random factors."""
        indices = tuple(f"k{k + 1}" for k in range(self.b.shape[2]))
        return indices if self.cohort is None else (*indices, "gamma")

    @property
    def processes(self) -> Processes:
        """The time series of the indices and the cohort effect."""
        return Processes(self.sexes, self.b.shape[2], self.period, self.cohort)

    def index_paths(self, block: Block, horizon: int) -> tuple[Ints, Floats]:
        """The set each path drew, and kappa [sex, index, year, path]."""
        sets = block.parameter_sets(len(self.level), self.strata)
        sexes, indices = self.b.shape[1:3]

        def noise(name: str, years: int) -> Floats:
            # A stream for each index gives all models the same draws for their first.
            streams = (block.generator(name, *([k] if k else [])) for k in range(indices))
            drawn = [rng.standard_normal((years, block.size, sexes)) for rng in streams]
            return np.stack(drawn, 3).reshape(years, block.size, sexes * indices).transpose(1, 2, 0)

        unseen = self.period.unseen.shape[1]
        before = noise("unseen steps", unseen) if unseen else None
        kappa = self.period.simulate(sets, noise("steps", horizon), before)
        return sets, kappa.reshape(sexes, indices, horizon, -1)

    def bands(self, block: Block, horizon: int) -> Bands:
        sets, kappa = self.index_paths(block, horizon)
        shape = (self._new_cohorts(horizon), block.size, len(self.sexes))
        noise = block.generator("cohorts").standard_normal(shape)
        return self._rates(sets, kappa, noise.transpose(1, 2, 0))

    def central_log_rates(self, horizon: int, sets: Ints | None = None) -> Floats:
        """Log rates [sex, age, year, set] without any innovation, of all sets or some."""
        return self.central_bands(
            horizon, np.arange(len(self.level)) if sets is None else sets
        ).whole()

    def central_bands(self, horizon: int, sets: Ints) -> Bands:
        """The same of some `sets`."""
        sexes, indices = self.b.shape[1:3]
        kappa = self.period.simulate(sets, np.zeros((len(sets), sexes * indices, horizon)))
        calm = np.zeros((len(sets), sexes, self._new_cohorts(horizon)))
        return self._rates(sets, kappa.reshape(sexes, indices, horizon, -1), calm)

    @staticmethod
    def pool(members: Sequence[ModelPaths]) -> ModelPaths:
        """Paths from all `members` in equal shares; they have equally many parameter sets."""
        first = members[0]
        if len({member._new_cohorts(0) for member in members}) > 1:
            raise InputError(
                "Fits can be pooled only if their cohort effects end in the same year."
            )
        return replace(
            first,
            **joint.stacked(members, _BY_SET),
            b=_shared([member.b for member in members], len(first.level)),
            b0=_shared([member.b0 for member in members], len(first.level)),
            period=joint.join([member.period for member in members]),
            cohort=first.cohort and joint.join([m.cohort for m in members if m.cohort]),
            strata=len(members),
        )

    def without_process_risk(self) -> ModelPaths:
        """Every path follows the expectation of its parameter set."""
        cohort = self.cohort and self.cohort.without_noise()
        return replace(self, period=self.period.without_noise(), cohort=cohort)

    def centred_on(self, fitted: ModelPaths) -> ModelPaths:
        """The parameter sets with their spread, around the one set of `fitted`."""
        terms = joint.recentred(self, fitted, (*_BY_SET, "b", "b0"))
        cohort = self.cohort and fitted.cohort and self.cohort.centred_on(fitted.cohort)
        return replace(self, **terms, period=self.period.centred_on(fitted.period), cohort=cohort)

    def with_drawn_coefficients(self, rng: np.random.Generator) -> ModelPaths:
        """Each set's drifts and other coefficients drawn from their standard errors."""
        cohort = self.cohort and self.cohort.with_drawn_coefficients(rng)
        return replace(self, period=self.period.with_drawn_coefficients(rng), cohort=cohort)

    def refitted(self, parameters: Parameters, observed: Floats | None = None) -> ModelPaths:
        """The same processes, estimated anew for a batch of refits that may hold later years.

        `observed` [set, sex, age] are the log rates of the refits' last year. Without them, an
        observed jump-off keeps the fitted rates of that year.
        """
        history = self.history.extended(parameters.kappa.shape[-1], parameters.gamma[0], observed)
        return paths_of(history, parameters, self.dynamics, self.start)

    def factor_covariance(self, sex: Sex) -> Floats:
        """The covariance of the innovations of one sex's `factors`, in the first set."""
        s, indices = sex_index(self.sexes, sex, "The projection"), self.b.shape[2]
        own = slice(s * indices, (s + 1) * indices)
        covariance = np.zeros((len(self.factors),) * 2)
        covariance[:indices, :indices] = self.period.covariance[0, own, own]
        if self.cohort:
            covariance[-1, -1] = self.cohort.covariance[0, s, s]
        return covariance

    def risk_neutral(self, prices: Mapping[Sex, Floats]) -> ModelPaths:
        """The same draws under Plat's (6.2), given each sex's market price of each factor's risk.

        Innovations fall by the Cholesky factor of `factor_covariance` times those prices.
        """
        shifts, indices = np.zeros((len(self.sexes), len(self.factors))), self.b.shape[2]
        for sex, price in prices.items():
            if np.shape(price) != (len(self.factors),):
                raise InputError(f"Give a price of risk for each of {', '.join(self.factors)}.")
            root = np.linalg.cholesky(self.factor_covariance(sex))
            shifts[self.sexes.index(sex)] = -root @ price
        period = replace(self.period, shift=shifts[:, :indices].ravel())
        cohort = self.cohort and replace(self.cohort, shift=shifts[:, -1])
        return replace(self, period=period, cohort=cohort)

    def _new_cohorts(self, horizon: int) -> int:
        """How many cohorts are simulated, from the one after the last estimated."""
        if self.history.estimated is None:
            return 0
        return len(self.ages) + len(self.history.years) - 1 + horizon - self.history.estimated[1]

    def _rates(self, sets: Ints, kappa: Floats, cohort_noise: Floats) -> Bands:
        horizon = kappa.shape[2]
        gamma = np.empty((len(self.sexes), 0, len(sets)))
        if self.cohort:
            parts = [self.gamma[sets].transpose(1, 2, 0), self.cohort.simulate(sets, cohort_noise)]
            gamma = np.concatenate(parts, axis=1)[:, -(len(self.ages) + horizon - 1) :]
        terms = (
            np.moveaxis(term[sets % len(term)], 0, -1) for term in (self.level, self.b, self.b0)
        )
        level, b, b0, gamma = (np.ascontiguousarray(term) for term in (*terms, gamma))
        logit = self.history.link == "logit"
        return Bands.filled(
            (len(self.sexes), len(self.ages), horizon, len(sets)),
            lambda rows, rates: _fill_log_rates(
                level, b, kappa, b0, gamma, logit, rows.start, rates
            ),
        )


def paths_of(
    history: History, parameters: Parameters, dynamics: Dynamics, start: JumpOff
) -> ModelPaths:
    """Paths for a batch of `parameters`, under `dynamics` whose orders have been chosen.

    An observed jump-off adds to each age the residual of the last year with full weight.
    """
    ages, years, link = len(history.ages), len(history.years), history.link
    period, cohort = dynamics.periods(parameters.kappa, history.weights, history.bridged), None
    known = gamma = parameters.gamma
    if (effects := history.effects(gamma)) is not None and history.estimated:
        cohort, known = dynamics.cohorts(effects), gamma[..., : history.estimated[1]]
        expected = cohort.central(gamma.shape[-1] - known.shape[-1]).transpose(2, 0, 1)
        gamma = np.concatenate([known, expected], axis=2)

    def moving(kappa: Floats, year: int) -> Floats:
        born = gamma[..., year : year + ages][..., ::-1]
        return np.asarray((parameters.b * kappa[..., None]).sum(axis=2) + parameters.b0 * born)

    level = parameters.a
    if start == "observed":
        full = year_weights.last_full(history.weights)
        seen = likelihood.from_log_rates(link, history.observed)
        level = np.where(np.isnan(seen), level, seen - moving(parameters.kappa[..., full], full))
    latest = period.latest.reshape(parameters.kappa.shape[:3])
    jump_off = likelihood.to_log_rates(link, level + moving(latest, years - 1))
    terms = (
        level,
        _shared([parameters.b]),
        _shared([parameters.b0]),
        known[..., years - 1 :].copy(),
        jump_off,
    )
    return ModelPaths(history, dynamics, start, *terms, period, cohort)


def _shared(loadings: Sequence[Floats], sets: int | None = None) -> Floats:
    """One set of `loadings` if all are equal, else `sets` sets of each of them."""
    if all((each == loadings[0][0]).all() for each in loadings):
        return loadings[0][:1].copy()
    return np.concatenate([np.broadcast_to(b, (sets or len(b), *b.shape[1:])) for b in loadings])


@compiled.loop
def _fill_log_rates(
    level: Floats,
    b: Floats,
    kappa: Floats,
    b0: Floats,
    gamma: Floats,
    logit: bool,
    first: int,
    rates: Floats,
) -> None:
    """Fill `rates` from the age at `first`.

    `gamma` [sex, cohort, path] starts with the oldest cohort of the first year, or is empty.
    """
    sexes, ages, years, paths = rates.shape
    for s in range(sexes):
        for x in range(first, first + ages):
            for t in range(years):
                row = rates[s, x - first, t]
                for i in range(paths):
                    row[i] = level[s, x, i] + b[s, 0, x, i] * kappa[s, 0, t, i]
                for k in range(1, b.shape[1]):
                    for i in range(paths):
                        row[i] += b[s, k, x, i] * kappa[s, k, t, i]
                if gamma.shape[1]:
                    born = gamma[s, t + level.shape[1] - 1 - x]
                    for i in range(paths):
                        row[i] += b0[s, x, i] * born[i]
            if logit:
                cells = rates[s, x - first].reshape(-1)
                for i in range(len(cells)):
                    cells[i] = 1.0 / (1.0 + compiled.exp(-cells[i]))
                for i in range(len(cells)):
                    cells[i] = compiled.force(cells[i])
                for i in range(len(cells)):
                    cells[i] = compiled.log(cells[i])

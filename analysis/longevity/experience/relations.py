"""Four relations between portfolio and population mortality (van Wijk 2012, chapter 4).

Each is linear in its coefficients and fitted over the ages, by least squares or by likelihood:

- `log-linear` (4.1): ln m = theta1 + theta2 ln m_population, at every age;
- `age-effect` (4.3): ln m = f(age) + ln m_population, with f a cubic spline;
- `polynomial` (4.13): q = e(age) q_population, with e a polynomial;
- `stochastic` (4.5): q = (1 + X(age) beta) q_population, with X falling from 1 to 0 at a closing
  age. Here beta is one number; `experience.stochastic` lets it move from year to year.

Below the fitted ages, f, e and X stay at their first value. Above them, the effect of f and e fades
in a straight line over ten years.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, get_args

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints, Span
from longevity.core.errors import ComputationError, InputError
from longevity.core.quantiles import DEVIATIONS_95
from longevity.experience.comparison import Comparison
from longevity.experience.poisson import deviance, fit_poisson
from longevity.experience.selection import wearing_off
from longevity.series.normality import normality_p

Form: TypeAlias = Literal["log-linear", "age-effect", "polynomial", "stochastic"]
FORMS: tuple[Form, ...] = get_args(Form)
Weights: TypeAlias = Literal["equal", "deaths", "poisson"]

FADE_YEARS = 10
LAST_POLYNOMIAL_AGE = 94
"""The Dutch insurers' working group PLT fits its factors up to this age."""
_KNOT_SPACING = 20
_SPARE_AGES = 3
_NEARLY_NORMAL = 5.0
"""The expected deaths from which a Poisson count's residual is tested for normality."""


@dataclass(frozen=True, eq=False)
class Relation:
    """One sex's portfolio mortality as a function of the population's.

    `ages` is the fitted range; for the stochastic form it ends at the closing age. `covariance` is
    that of the coefficients, which rest on `years` years of experience.
    """

    form: Form
    ages: Span
    coefficients: Floats
    covariance: Floats
    years: int = 1

    @classmethod
    def log_linear(cls, theta1: float, theta2: float) -> Relation:
        """A log-linear relation with given coefficients."""
        return cls("log-linear", (0, 0), np.array([theta1, theta2]), np.zeros((2, 2)))

    def apply(self, log_rates: Floats, ages: Ints, coefficients: Floats | None = None) -> Floats:
        """Portfolio log rates from the population's [age, ...].

        `coefficients` [coefficient, ...] replace the estimates, along the last axes of `log_rates`.
        """
        cells = () if coefficients is None else coefficients.shape[1:]
        shape = (len(ages), *np.broadcast_shapes(log_rates.shape[1:], cells))
        related = np.array(np.broadcast_to(log_rates, shape), dtype=np.float64, order="C")
        self.apply_in_place(related, ages, coefficients)
        return related

    def apply_in_place(self, log_rates: Floats, ages: Ints, coefficients: Floats | None) -> None:
        """`apply` without a copy, for scenarios. `log_rates` must be C-contiguous."""
        theta = self.coefficients if coefficients is None else coefficients
        if self.form == "log-linear":
            cells = log_rates.shape[-max(theta.ndim - 1, 1) :]
            level, slope = (np.full(cells, each).ravel() for each in theta)
            _line(log_rates.reshape(-1, len(level)), level, slope)
            return
        inside = np.clip(ages, *self.ages)
        fade = np.clip(1.0 - (ages - inside) / FADE_YEARS, 0.0, 1.0)
        design = fade[:, None] * _age_design(self.form, inside, self.ages, len(theta))
        theta = theta.reshape(len(theta), *[1] * (log_rates.ndim - theta.ndim), *theta.shape[1:])
        if self.form == "age-effect":
            log_rates += np.tensordot(design, theta, 1)
            return
        offset = np.ones(len(ages)) if self.form == "stochastic" else 1.0 - fade
        if coefficients is None and np.any(offset + design @ self.coefficients <= 0):
            raise ComputationError(f"The {self.form} factor is not positive at every age.")
        by_cell = np.broadcast_to(theta, (len(theta), *log_rates.shape[1:])).reshape(len(theta), -1)
        _scale(log_rates.reshape(len(ages), -1), offset, design, np.array(by_cell, order="C"))

    def weighted(self, credibility: float) -> Relation:
        """So far from no difference at all. The uncertainty stays that of the experience."""
        neutral = _neutral(self.form, len(self.coefficients))
        return replace(self, coefficients=neutral + credibility * (self.coefficients - neutral))

    def draw(self, rng: np.random.Generator, paths: int) -> Floats:
        """Coefficients [coefficient, path] from their normal sampling distribution."""
        scale = np.sqrt(np.diag(self.covariance))
        if not scale.all():
            return np.repeat(self.coefficients[:, None], paths, axis=1)
        root = scale[:, None] * np.linalg.cholesky(self.covariance / np.outer(scale, scale))
        noise: Floats = root @ rng.standard_normal((len(scale), paths))
        return self.coefficients[:, None] + noise


@dataclass(frozen=True, eq=False)
class RelationFit:
    """A fitted relation, the ages it was fitted to, and its diagnostics.

    `lower` and `upper` bound the coefficients' 95% intervals. `r_squared` is on the scale of the
    regression itself; by likelihood it is the share of the deviance that the relation removes.
    `normality_p` is D'Agostino's test of the residuals, given twenty or more.
    """

    relation: Relation
    data: Comparison
    lower: Floats
    upper: Floats
    r_squared: float
    normality_p: float | None

    def rates(self, data: Comparison, coefficients: Floats | None = None) -> Floats:
        """The portfolio's rates at the ages of `data`, as the relation gives them."""
        relation = self.relation
        if coefficients is not None:
            log_rates = np.log(data.population_rates)[:, None]
            return np.exp(relation.apply(log_rates, data.ages, coefficients))
        return np.exp(relation.apply(np.log(data.population_rates), data.ages))

    def log_r_squared(self, data: Comparison) -> float:
        """The share of variance in log rates explained: one scale for comparing the forms."""
        data = data.where(data.deaths > 0)
        return _explained(np.log(data.rates), np.log(self.rates(data)))

    def factors(self, data: Comparison) -> tuple[Floats, Floats, Floats]:
        """The implied factors on q at the ages of `data`, and their 95% band (delta method)."""
        theta, covariance = self.relation.coefficients, self.relation.covariance
        steps = 1e-4 * np.sqrt(np.diag(covariance)) + 1e-15
        shifted = theta[:, None] + np.column_stack([np.zeros(len(theta)), np.diag(steps)])
        factors = np.expm1(-self.rates(data, shifted)) / np.expm1(-data.population_rates)[:, None]
        slopes = (factors[:, 1:] - factors[:, :1]) / steps
        variance = np.maximum(np.einsum("xi,ij,xj->x", slopes, covariance, slopes), 0.0)
        half = DEVIATIONS_95 * np.sqrt(variance)
        return factors[:, 0], factors[:, 0] - half, factors[:, 0] + half


def fit_relation(
    form: Form,
    data: Comparison,
    *,
    degree: int = 1,
    weights: Weights = "equal",
    selection: Span | None = None,
) -> RelationFit:
    """Fit one relation to the ages of `data`.

    `degree` is that of the polynomial form. `selection` gives the stochastic form its first and
    its closing age, by default the data's first and 100; that form is always a weighted
    regression.
    """
    from scipy import special

    if form == "polynomial":
        data = data.where(data.ages <= LAST_POLYNOMIAL_AGE)
    span = (int(data.ages[0]), int(data.ages[-1])) if data.ages.size else (0, 0)
    if form == "stochastic":
        span, weights = selection or (span[0], 100), "deaths"
        if span[0] >= span[1]:
            raise InputError(f"The closing age {span[1]} must lie above the age {span[0]}.")
    size = {
        "log-linear": 2,
        "age-effect": 3 + max(1, round((span[1] - span[0]) / _KNOT_SPACING)),
        "polynomial": degree + 1,
        "stochastic": 1,
    }[form]
    if len(data.ages) < size + _SPARE_AGES:
        raise InputError(
            f"The {form} relation needs {size + _SPARE_AGES} ages with enough deaths, but the "
            f"{data.sex} experience of {data.period[0]}-{data.period[1]} has {len(data.ages)}. "
            "Lower the threshold, or give more years."
        )
    design = _design(form, data, span, size)
    if np.linalg.matrix_rank(design) < size:
        raise InputError(f"The {data.sex} ages with deaths lie too far apart for the {form} form.")
    if weights == "poisson":
        return _by_likelihood(form, data, span, design)
    response, deaths = _response(form, data)
    weight = deaths if weights == "deaths" else np.ones(len(deaths))
    root = np.sqrt(weight)
    inverse = np.linalg.pinv(root[:, None] * design)
    theta = inverse @ (root * response)
    residuals, freedom = root * (response - design @ theta), len(response) - size
    covariance = residuals @ residuals / freedom * inverse @ inverse.T
    half = special.stdtrit(freedom, 0.975) * np.sqrt(np.diag(covariance))
    return RelationFit(
        Relation(form, span, theta, covariance, data.period[1] - data.period[0] + 1),
        data,
        theta - half,
        theta + half,
        _explained(response, design @ theta, weight),
        normality_p(residuals),
    )


def _by_likelihood(form: Form, data: Comparison, span: Span, design: Floats) -> RelationFit:
    q = -np.expm1(-data.population_rates)

    def model(theta: Floats) -> tuple[Floats, Floats]:
        with np.errstate(all="ignore"):
            if form == "polynomial":
                own = q * (design @ theta)
                rates = -np.log1p(-own)
                return data.exposure * rates, design * (q / (1.0 - own) / rates)[:, None]
            base = data.exposure if form == "log-linear" else data.expected
            return base * np.exp(design @ theta), design

    fit = fit_poisson(data.deaths, data.sizes, model, _neutral(form, design.shape[1]))
    if fit is None:
        raise InputError(
            f"The {data.sex} deaths of {data.period[0]}-{data.period[1]} are too few, or too "
            f"uneven over the ages, for the {form} relation. Choose another, or give more years."
        )
    theta, half = fit.coefficients, DEVIATIONS_95 * np.sqrt(np.diag(fit.covariance))
    before = deviance(data.deaths, data.expected)
    return RelationFit(
        Relation(form, span, theta, fit.covariance, data.period[1] - data.period[0] + 1),
        data,
        theta - half,
        theta + half,
        1.0 - deviance(data.deaths, fit.expected) / before if before > 0 else 1.0,
        normality_p(fit.residuals[fit.expected / data.sizes >= _NEARLY_NORMAL]),
    )


def _neutral(form: Form, size: int) -> Floats:
    """The coefficients under which the portfolio does not differ."""
    return np.asarray(np.arange(size) == {"log-linear": 1, "polynomial": 0}.get(form), np.float64)


def _design(form: Form, data: Comparison, span: Span, size: int) -> Floats:
    if form == "log-linear":
        return np.column_stack([np.ones(len(data.ages)), np.log(data.population_rates)])
    return _age_design(form, data.ages, span, size)


def _response(form: Form, data: Comparison) -> tuple[Floats, Floats]:
    """What is regressed, and the deaths that each age's precision grows with.

    A factor is weighted by the expected deaths: the observed ones would favour high factors.
    """
    if form == "log-linear":
        return np.log(data.rates), data.lives_lost
    if form == "age-effect":
        return np.log(data.deaths / data.expected), data.lives_lost
    return data.factors - (form == "stochastic"), data.lives_expected


def _age_design(form: Form, ages: Ints, span: Span, size: int) -> Floats:
    if form == "stochastic":
        return wearing_off(ages, span)[:, None]
    if form == "polynomial":
        return np.vander(ages.astype(np.float64), size, increasing=True)
    position = (ages - span[0]) / (span[1] - span[0])
    knots = np.linspace(0.0, 1.0, size - 2)[1:-1]
    kinks = np.maximum(position[:, None] - knots, 0.0) ** 3
    return np.column_stack([np.vander(position, 4, increasing=True), kinks])


@compiled.loop
def _line(log_rates: Floats, level: Floats, slope: Floats) -> None:
    for n in range(len(log_rates)):
        row = log_rates[n]
        for i in range(len(row)):
            row[i] = level[i] + slope[i] * row[i]


@compiled.loop
def _scale(log_rates: Floats, offset: Floats, design: Floats, theta: Floats) -> None:
    """Multiply the q behind `log_rates` [age, cell] by `offset` + `design` @ `theta`."""
    cells = log_rates.shape[1]
    q, factor = np.empty(cells), np.empty(cells)
    for x in range(len(log_rates)):
        row = log_rates[x]
        compiled.fill_death_probabilities(row, q)
        factor[:] = offset[x]
        for k in range(len(theta)):
            for i in range(cells):
                factor[i] += design[x, k] * theta[k, i]
        for i in range(cells):
            # A drawn factor may be negative, and a high one may push q past 1.
            scaled = factor[i] * q[i]
            q[i] = compiled.force(1e-12 if scaled < 1e-12 else scaled)
        for i in range(cells):
            row[i] = compiled.log(q[i])


def _explained(observed: Floats, fitted: Floats, weights: Floats | None = None) -> float:
    total = np.average((observed - np.average(observed, weights=weights)) ** 2, weights=weights)
    left = np.average((observed - fitted) ** 2, weights=weights)
    return float(1.0 - left / total) if total > 0 else 1.0

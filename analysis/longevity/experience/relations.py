"""Three relations between portfolio and population mortality (van Wijk 2012, chapter 4).

Each is linear in its coefficients and fitted by ordinary least squares:

- `log-linear` (4.1): ln m = theta1 + theta2 ln m_population, at every age;
- `age-effect` (4.3): ln m = f(age) + ln m_population, with f a cubic spline;
- `polynomial` (4.13): q = e(age) q_population, with e a polynomial.

Below the fitted ages, f and e stay at their first value. Above them, the difference from the
population fades in a straight line over ten years.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints, Span
from longevity.core.errors import ComputationError, InputError
from longevity.experience.comparison import Comparison

Form: TypeAlias = Literal["log-linear", "age-effect", "polynomial"]
FORMS: tuple[Form, ...] = get_args(Form)

FADE_YEARS = 10
LAST_POLYNOMIAL_AGE = 94
"""The Dutch insurers' working group PLT fits its factors up to this age."""
_KNOT_SPACING = 20
_SPARE_AGES = 3


@dataclass(frozen=True, eq=False)
class Relation:
    """One sex's portfolio mortality as a function of the population's.

    `ages` is the fitted range. `covariance` is that of the coefficients.
    """

    form: Form
    ages: Span
    coefficients: Floats
    covariance: Floats

    @classmethod
    def log_linear(cls, theta1: float, theta2: float) -> Relation:
        """A log-linear relation with given coefficients."""
        return cls("log-linear", (0, 0), np.array([theta1, theta2]), np.zeros((2, 2)))

    def apply(self, log_rates: Floats, ages: Ints, coefficients: Floats | None = None) -> Floats:
        """Portfolio log rates from the population's [age, ...].

        `coefficients` [coefficient, path] replace the estimates, path by path along the last axis.
        """
        theta = self.coefficients if coefficients is None else coefficients
        if self.form == "log-linear":
            related: Floats = theta[1] * log_rates
            related += theta[0]
            return related
        inside = np.clip(ages, *self.ages)
        curve = _age_design(self.form, inside, self.ages, len(theta)) @ theta
        shape = (len(ages), *[1] * (log_rates.ndim - theta.ndim), *theta.shape[1:])
        fade = np.clip(1.0 - (ages - inside) / FADE_YEARS, 0.0, 1.0)
        curve, fade = curve.reshape(shape), fade.reshape(-1, *[1] * (log_rates.ndim - 1))
        if self.form == "age-effect":
            return np.asarray(log_rates + fade * curve)
        factor = 1.0 + fade * (curve - 1.0)
        if coefficients is None and np.any(factor <= 0):
            raise ComputationError("The polynomial factor is not positive at every age.")
        # A drawn factor may be negative, and a high one may push q past 1.
        q = np.clip(factor * compiled.death_probabilities(log_rates), 1e-12, 1.0 - 1e-12)
        return compiled.logs(compiled.forces(q))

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
    regression itself. `normality_p` is D'Agostino's test of its residuals, given twenty or more.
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
        return _explained(np.log(data.rates), np.log(self.rates(data)))

    def factors(self, data: Comparison) -> tuple[Floats, Floats, Floats]:
        """The implied factors on q at the ages of `data`, and their 95% band (delta method)."""
        theta, covariance = self.relation.coefficients, self.relation.covariance
        steps = 1e-4 * np.sqrt(np.diag(covariance)) + 1e-15
        shifted = theta[:, None] + np.column_stack([np.zeros(len(theta)), np.diag(steps)])
        factors = np.expm1(-self.rates(data, shifted)) / np.expm1(-data.population_rates)[:, None]
        slopes = (factors[:, 1:] - factors[:, :1]) / steps
        variance = np.maximum(np.einsum("xi,ij,xj->x", slopes, covariance, slopes), 0.0)
        half = 1.959964 * np.sqrt(variance)
        return factors[:, 0], factors[:, 0] - half, factors[:, 0] + half


def fit_relation(form: Form, data: Comparison, *, degree: int = 1) -> RelationFit:
    """Fit one relation to the ages of `data`; `degree` is that of the polynomial form."""
    from scipy import special

    if form == "polynomial":
        data = data.where(data.ages <= LAST_POLYNOMIAL_AGE)
    span = (int(data.ages[0]), int(data.ages[-1])) if data.ages.size else (0, 0)
    size = {
        "log-linear": 2,
        "age-effect": 3 + max(1, round((span[1] - span[0]) / _KNOT_SPACING)),
        "polynomial": degree + 1,
    }[form]
    if len(data.ages) < size + _SPARE_AGES:
        raise InputError(
            f"The {form} relation needs {size + _SPARE_AGES} ages with enough deaths, but the "
            f"{data.sex} experience of {data.period[0]}-{data.period[1]} has {len(data.ages)}. "
            "Lower the threshold, or give more years."
        )
    if form == "log-linear":
        design = np.column_stack([np.ones(len(data.ages)), np.log(data.population_rates)])
        response = np.log(data.rates)
    else:
        design = _age_design(form, data.ages, span, size)
        response = data.factors if form == "polynomial" else np.log(data.deaths / data.expected)
    if np.linalg.matrix_rank(design) < size:
        raise InputError(f"The {data.sex} ages with deaths lie too far apart for the {form} form.")
    inverse = np.linalg.pinv(design)
    theta = inverse @ response
    residuals, freedom = response - design @ theta, len(response) - size
    covariance = residuals @ residuals / freedom * inverse @ inverse.T
    half = special.stdtrit(freedom, 0.975) * np.sqrt(np.diag(covariance))
    return RelationFit(
        Relation(form, span, theta, covariance),
        data,
        theta - half,
        theta + half,
        _explained(response, design @ theta),
        _normality_p(residuals),
    )


def _age_design(form: Form, ages: Ints, span: Span, size: int) -> Floats:
    if form == "polynomial":
        return np.vander(ages.astype(np.float64), size, increasing=True)
    position = (ages - span[0]) / (span[1] - span[0])
    knots = np.linspace(0.0, 1.0, size - 2)[1:-1]
    kinks = np.maximum(position[:, None] - knots, 0.0) ** 3
    return np.column_stack([np.vander(position, 4, increasing=True), kinks])


def _explained(observed: Floats, fitted: Floats) -> float:
    total = np.sum((observed - observed.mean()) ** 2)
    return float(1.0 - np.sum((observed - fitted) ** 2) / total) if total > 0 else 1.0


def _normality_p(residuals: Floats) -> float | None:
    from scipy import stats

    if len(residuals) < 20 or residuals.std() < 1e-10:
        return None
    return float(stats.normaltest(residuals).pvalue)

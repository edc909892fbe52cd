"""Market prices of risk for a fitted model, from quotes of q-forwards.

Log rates are normal and their means are linear in the prices of risk. The response of each
quote is therefore read off the model's own central path, and allows for mean reversion.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeAlias, get_args

import numpy as np

from longevity.core.arrays import Bools, Floats, Ints, Sex, sex_index
from longevity.core.blocks import Block, map_blocks, split
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.models.family import specification
from longevity.models.likelihood_fit import ModelFit
from longevity.pricing import q_forwards
from longevity.pricing.q_forwards import Quote
from longevity.projection.family.models import Specified, simulator_of
from longevity.projection.family.paths import ModelPaths
from longevity.projection.recipe import Recipe
from longevity.projection.scenarios import BLOCK_PATHS

Method: TypeAlias = Literal["exact", "least_squares"]
METHODS: tuple[Method, ...] = get_args(Method)

FIRST_AGE = 20
REDUCED_FROM = 60


@dataclass(frozen=True, eq=False)
class Calibration:
    """The `prices` of the risk of `factors`, by method and sex.

    The arrays follow `quotes`. The exact method meets those marked `met`; least squares uses all.
    `repriced` holds each method's mean simulated death probabilities, and `errors` their Monte
    Carlo errors.
    """

    quotes: tuple[Quote, ...]
    expected: Floats
    h: Floats
    met: Bools
    factors: tuple[str, ...]
    prices: dict[Method, dict[Sex, Floats]]
    repriced: dict[Method, Floats]
    errors: dict[Method, Floats]


def plat_model(
    recipe: Recipe, counts: MortalityCounts, last_cohort: int | None = None
) -> tuple[ModelFit, ModelPaths]:
    """Plat's model on the adult ages of `counts`, with the year weights of `recipe`.

    Its paths start from the fitted rates: a quote is on one age, whose last observed rate is
    partly chance. For old ages alone the model has no third index, as in his (3.2).
    """
    first = min(max(int(counts.ages[0]), FIRST_AGE), int(counts.ages[-1]))
    name = "plat" if first < REDUCED_FROM else "plat-reduced"
    model = name if last_cohort is None else f"{name}-to-{last_cohort}"
    adult = counts.select(ages=(first, int(counts.ages[-1])))
    fit = Specified(specification(model)).fit(adult, recipe, None)
    return fit, simulator_of(fit, dynamics="plat", jump_off="fitted")


def illustrative_quotes(
    fit: ModelFit,
    model: ModelPaths,
    year: int,
    ages: Sequence[int],
    *,
    maturity: int,
    sharpe_ratio: float,
    paths: int,
    seed: int,
) -> tuple[Quote, ...]:
    """Quotes by (6.3) for each sex and age, at the start of `year`.

    The volatility is that of the yearly steps of the fitted period terms. Observed rates would
    add the chance in each year's deaths, which does not build up over a contract's term.
    """
    contracts = [Quote(sex, age, maturity, np.nan) for sex in model.sexes for age in ages]
    cells = _cells(model, contracts, year)
    full = fit.weights.max(axis=(0, 1)) == fit.weights.max()
    steps = np.diff(fit.b.transpose(0, 2, 1) @ fit.kappa, axis=2)[:, :, full[1:] & full[:-1]]
    rates = q_forwards.forward_rate(
        _expected(model, cells, paths, seed),
        steps.std(axis=2, ddof=1)[cells[0], cells[1]],
        maturity=maturity,
        sharpe_ratio=sharpe_ratio,
    )
    return tuple(
        Quote(each.sex, each.age, maturity, float(rate))
        for each, rate in zip(contracts, rates, strict=True)
    )


def calibrate(
    model: ModelPaths, quotes: Sequence[Quote], year: int, *, paths: int, seed: int
) -> Calibration:
    """Solve each sex's prices of risk from its `quotes` at the start of `year`, and reprice them.

    A price on which no quote depends is zero, as are those of a sex without quotes.
    """
    if len(model.level) > 1 or model.history.link != "log":
        raise InputError("Prices of risk need a model of log rates with one set of parameters.")
    cells = _cells(model, quotes, year)
    expected = _expected(model, cells, paths, seed)
    h = q_forwards.loading(expected, [quote.rate for quote in quotes])
    units = np.eye(len(model.factors))
    shifted = [model.risk_neutral(dict.fromkeys(model.sexes, unit)) for unit in units]
    response = np.column_stack([_central(model, cells) - _central(s, cells) for s in shifted])
    met = np.zeros(len(quotes), dtype=np.bool_)
    prices: dict[Method, dict[Sex, Floats]] = {method: {} for method in METHODS}
    for position in np.unique(cells[0]):
        sex, own = model.sexes[position], np.flatnonzero(cells[0] == position)
        chosen = own[_most_distinct(response[own])]
        met[chosen] = True
        prices["exact"][sex] = q_forwards.solve_exactly(response[chosen], h[chosen])
        prices["least_squares"][sex] = q_forwards.solve_least_squares(response[own], h[own])
    repriced, errors = {}, {}
    for method in METHODS:
        q = -np.expm1(-np.exp(_simulated(model.risk_neutral(prices[method]), cells, paths, seed)))
        repriced[method], errors[method] = q.mean(axis=1), q.std(axis=1, ddof=1) / np.sqrt(paths)
    return Calibration(tuple(quotes), expected, h, met, model.factors, prices, repriced, errors)


def _cells(model: ModelPaths, quotes: Sequence[Quote], year: int) -> Ints:
    """The position [axis, quote] of each quote among the model's sexes, ages and years."""
    if not quotes:
        raise InputError("Prices of risk need one quote at least.")
    first, last, cells = int(model.ages[0]), int(model.ages[-1]), []
    for quote in quotes:
        if not first <= quote.age <= last:
            raise InputError(
                f"A q-forward is on age {quote.age}, but the model covers the ages {first}-{last}."
            )
        if (column := year + quote.maturity - model.last_year - 2) < 0:
            raise InputError(f"A q-forward must mature after the last data year {model.last_year}.")
        sex = sex_index(model.sexes, quote.sex, "The model for q-forwards")
        cells.append((sex, quote.age - first, column))
    return np.array(cells).T


def _central(model: ModelPaths, cells: Ints) -> Floats:
    return np.asarray(model.central_log_rates(int(cells[2].max()) + 1)[*cells, 0])


def _simulated(model: ModelPaths, cells: Ints, paths: int, seed: int) -> Floats:
    parts = map_blocks(partial(_at_cells, model, cells), split(paths, BLOCK_PATHS, seed))
    return np.concatenate(list(parts), axis=1)


def _at_cells(model: ModelPaths, cells: Ints, block: Block) -> Floats:
    horizon, (ages, place) = int(cells[2].max()) + 1, np.unique(cells[1], return_inverse=True)
    rates = model.bands(block, horizon)
    quoted = np.concatenate([rates.band(slice(x, x + 1), horizon) for x in ages.tolist()], axis=1)
    return np.asarray(quoted[cells[0], place, cells[2]])


def _expected(model: ModelPaths, cells: Ints, paths: int, seed: int) -> Floats:
    """Mean death probabilities, by quadrature around the exact mean of the log rates.

    Only the spread is simulated. A simulated mean would pass its error on to the prices of risk.
    """
    nodes, weights = np.polynomial.hermite_e.hermegauss(21)
    spread = _simulated(model, cells, paths, seed).std(axis=1, ddof=1)
    log_rates = _central(model, cells)[:, None] + spread[:, None] * nodes
    return np.asarray(-np.expm1(-np.exp(log_rates)) @ weights / weights.sum())


def _most_distinct(response: Floats) -> list[int]:
    """As many rows as are independent, each in turn the farthest from the span of those before."""
    left, chosen = response.copy(), list[int]()
    while (lengths := np.linalg.norm(left, axis=1)).max() > 1e-7 * np.abs(response).max():
        # Rounding makes the first of equal rows win on every machine.
        chosen.append(int(np.argmax(np.round(lengths / lengths.max(), 6))))
        direction = left[chosen[-1]] / lengths[chosen[-1]]
        left -= np.outer(left @ direction, direction)
    return chosen

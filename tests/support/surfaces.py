"""Synthetic deaths from known parameters of any specification."""

import numpy as np

from longevity.core.counts import MortalityCounts
from longevity.models.family import specification
from longevity.models.parameters import Parameters

AGES, YEARS = np.arange(60, 74), np.arange(2000, 2016)


def truth(model, seed=0):
    """Parameters of one sex that meet the constraints of the named models."""
    model, rng = specification(model), np.random.default_rng(seed)

    def values(factor):
        shape = rng.uniform(0.3, 1.7, len(AGES))
        return shape / shape.sum() if factor.free else factor.values(AGES)

    b = np.array([values(factor) for factor in model.periods])
    kappa = np.cumsum(rng.normal(-0.01, 0.03, (len(b), len(YEARS))), axis=1)
    kappa = (kappa - kappa.mean(axis=1, keepdims=True)) / np.abs(b).max(axis=1, keepdims=True)
    a = -3.5 + 0.1 * (AGES - AGES.mean())
    if not model.age_term:
        a, kappa[0], kappa[1] = 0.0 * a, kappa[0] - 3.5, kappa[1] + 0.1
    born = np.arange(YEARS[0] - AGES[-1], YEARS[-1] - AGES[0] + 1)
    b0, gamma = np.zeros(len(AGES)), np.zeros(len(born))
    if model.cohort:
        b0, own = values(model.cohort), born <= (model.last_cohort or born[-1])
        sums = sum(constraint.on == "gamma" for constraint in model.constraints)
        powers = np.vander(born[own] - born.mean(), min(sums, 2) if model.last_cohort else sums)
        noise = rng.normal(0.0, 0.1, own.sum()) / np.abs(b0).max()
        gamma[own] = noise - powers @ np.linalg.lstsq(powers, noise)[0]
    return Parameters(a[None], b[None], kappa[None], b0[None], gamma[None])


def synthetic(model="plat", seed=0, lives=20_000, noise=True, sexes=("male",)):
    """Counts drawn from `truth`; without noise, the deaths that it expects."""
    rng = np.random.default_rng(seed + 1)
    odds = np.exp(np.repeat(truth(model, seed).predictor, len(sexes), axis=0))
    exposure = np.round(lives * rng.uniform(0.5, 1.5, odds.shape))
    if specification(model).link == "log":
        deaths = rng.poisson(exposure * odds).astype(float) if noise else exposure * odds
    else:
        q = odds / (1.0 + odds)
        deaths = rng.binomial(exposure.astype(int), q).astype(float) if noise else exposure * q
        exposure = exposure - deaths / 2.0
    return MortalityCounts(sexes, AGES, YEARS, deaths, exposure)

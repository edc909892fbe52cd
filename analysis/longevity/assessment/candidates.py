"""A field of models fitted to the same cells, in which a failure is a finding."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import permutations
from typing import cast

from longevity.assessment.comparison import LikelihoodRatio, likelihood_ratio
from longevity.core.arrays import Span
from longevity.core.blocks import map_steps
from longevity.core.counts import MortalityCounts
from longevity.core.errors import ComputationError, LongevityError
from longevity.models.family import LI_LEE, MODELS
from longevity.models.likelihood_fit import ModelFit
from longevity.models.specification import Specification
from longevity.projection.protocol import Fit, Paths
from longevity.projection.recipe import Recipe


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model with its `fit` to the `ages` it is meant for and its `paths`, or else a `failure`.

    `other_fit` is its fit to the other range of ages, where there is one. It serves only to rank,
    and so does a `fit` that could not be projected.
    """

    recipe: Recipe
    ages: Span
    fit: Fit | None = None
    paths: Paths | None = None
    other_fit: Fit | None = None
    failure: str = ""

    @property
    def name(self) -> str:
        """The model's name."""
        return self.recipe.name

    @property
    def for_old_ages(self) -> bool:
        """Whether the model cannot describe the younger ages."""
        return _for_old_ages(self.recipe)

    def fit_to(self, ages: Span) -> Fit | None:
        """The fit to one of the two ranges of ages."""
        return self.fit if ages == self.ages else self.other_fit

    def maximum_at(self, ages: Span) -> ModelFit | None:
        """That fit, if the model is a specification, so that its likelihood can be compared."""
        return cast(ModelFit | None, self.fit_to(ages)) if self.recipe.specification else None


def fit_candidates(
    like: Recipe,
    models: Sequence[str | Specification],
    counts: MortalityCounts,
    adult: Span,
    old: Span,
    references: dict[str, MortalityCounts] | None = None,
) -> tuple[Candidate, ...]:
    """Fit each of `models` with the choices of `like`, under its authors' dynamics.

    Models without an age pattern, and Plat's reduced one, are meant for the `old` ages, and the
    others for the `adult` ones. A Renshaw-Haberman model that fails is followed by its
    detrended form.
    """

    def fitted(model: str | Specification) -> list[Candidate]:
        own = references if model == LI_LEE or Recipe(model).verbs.takes_references else None
        recipe = replace(like, model=model, dynamics="auto", clip_all=True, references=own)
        ages, other = (old, adult) if _for_old_ages(recipe) else (adult, old)
        fit = None
        try:
            fit = recipe.fit(counts.select(ages=ages))
            paths = recipe.simulator(fit)
        except LongevityError as error:
            failed, instead = (
                Candidate(recipe, ages, fit, failure=str(error)),
                f"{recipe.name}-detrended",
            )
            if isinstance(error, ComputationError) and instead in MODELS and instead not in models:
                return [failed, *fitted(instead)]
            return [failed]
        other_fit = None
        if other != ages and _ranked_twice(recipe):
            with suppress(LongevityError):
                other_fit = recipe.fit(counts.select(ages=other))
        return [Candidate(recipe, ages, fit, paths, other_fit)]

    return tuple(each for found in map_steps(fitted, models) for each in found)


def named(candidates: Sequence[Candidate], name: str) -> Candidate:
    """The candidate `name`; if it failed, the detrended form that stands in for it, if any."""
    by_name = {each.name: each for each in candidates}
    own = by_name[name]
    return by_name.get(f"{name}-detrended", own) if own.failure else own


def nested_tests(candidates: Sequence[Candidate]) -> tuple[tuple[Span, LikelihoodRatio], ...]:
    """A likelihood-ratio test for each nested pair, on the ages of the more general model.

    A pair whose general model has found only a local maximum is passed over.
    """
    tests = []
    for general, nested in permutations(candidates, 2):
        small, large = nested.maximum_at(general.ages), general.maximum_at(general.ages)
        if small and large:
            with suppress(LongevityError):
                tests.append((general.ages, likelihood_ratio(small, large)))
    return tuple(tests)


def _for_old_ages(recipe: Recipe) -> bool:
    model = recipe.specification
    return model is not None and (not model.age_term or model.name.startswith("plat-reduced"))


def _ranked_twice(recipe: Recipe) -> bool:
    """On few ages, a free age response beside a cohort effect seldom has a maximum."""
    model = recipe.specification
    return model is not None and (model.linear or model.cohort is None)

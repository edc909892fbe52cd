"""From the population's scenarios to the portfolio's."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from longevity.api.arguments import require, section
from longevity.api.factors import Factors
from longevity.api.projection import Projected
from longevity.core.counts import Experience
from longevity.core.errors import InputError
from longevity.experience.combined import for_portfolio
from longevity.experience.comparison import halves, shared_period
from longevity.experience.factors import fit_factors
from longevity.study.settings.experience import ExperienceSettings


def apply_experience(
    projection: Projected, experience: Experience, *, year: int | None = None, **settings: Any
) -> Projected:
    """The portfolio's projection, on the very scenarios of the population's. It has `factors`.

    `settings` are those under `experience`, such as `relation`. The experience before `year`
    counts, by default that before the projection's first year.
    """
    require("projection", projection, Projected, "project")
    require("experience", experience, Experience, "read_experience")
    if projection.factors:
        raise InputError(
            "This projection has a portfolio's factors already: give the population's."
        )
    chosen, ages = section(ExperienceSettings, settings), projection.simulator.ages
    national = projection.counts.select(ages=(ages[0], ages[-1]))
    before = projection.first_valued(year)
    period = shared_period(experience, national, before=before, wanted=chosen.years)
    basis = chosen.basis_for(experience)
    factors = fit_factors(
        experience,
        national,
        form=chosen.relation,
        basis=basis,
        threshold=chosen.threshold(basis),
        period=period,
        sub_periods=halves(period) if chosen.sub_periods is None else chosen.sub_periods,
        degrees={"male": chosen.male_degree, "female": chosen.female_degree},
        weights=chosen.weights,
        closing_age=chosen.closing_age,
        dynamics=chosen.process,
    )
    related = for_portfolio(
        projection, factors.relations, uncertain=chosen.uncertainty, process=factors.process
    )
    own = Factors(**vars(factors))
    return replace(projection, simulator=related.simulator, mean=None, factors=own)

"""From the population's scenarios, or from a given table, to the portfolio's mortality."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from longevity.api.arguments import require, section, whole
from longevity.api.factors import Factors, PortfolioTable
from longevity.api.projection import Projected
from longevity.core.age_profile import AgeProfile
from longevity.core.counts import Experience
from longevity.core.errors import InputError
from longevity.core.reuse import cached
from longevity.core.table import LifeTable
from longevity.experience.basis import TableBasis
from longevity.experience.combined import for_portfolio
from longevity.projection.scenarios import Projection
from longevity.study.settings.experience import ExperienceSettings


def apply_experience(
    projection: Projected, experience: Experience, *, year: int | None = None, **settings: Any
) -> Projected:
    """The portfolio's projection, on the very scenarios of the population's. It has `factors`.

    `settings` are those under `experience`, such as `relation`. The experience before `year`
    counts, by default that before the projection's first year.
    """
    _require_population(projection)
    require("experience", experience, Experience, "read_experience or read_records")
    chosen, ages = section(ExperienceSettings, settings), projection.simulator.ages
    factors = chosen.on_population(
        experience, projection.counts, ages, projection.first_valued(year)
    )
    related = for_portfolio(
        projection, factors.relations, uncertain=chosen.uncertainty, process=factors.process
    )
    own = Factors(**vars(factors))
    return replace(projection, simulator=related.simulator, mean=None, factors=own)


def portfolio_table(
    table: LifeTable,
    *,
    experience: Experience | None = None,
    factors: AgeProfile | None = None,
    projection: Projected | None = None,
    year: int | None = None,
    **settings: Any,
) -> PortfolioTable:
    """A given `table` with the firm's own `factors`, or else with those of its `experience`.

    `settings` are those under `experience`. The experience before `year` counts, by default all.
    The population's `projection` brings the national rates, for `against="population"`.
    """
    require("table", table, LifeTable, "read_table")
    if factors is not None:
        require("factors", factors, AgeProfile, "read_factors")
    before = 0 if year is None else whole("year", year)
    if experience is not None:
        require("experience", experience, Experience, "read_experience or read_records")
        before = before or int(experience.lives.years[-1]) + 1
    if projection is not None:
        _require_population(projection)
    national = (projection.counts, projection.simulator.ages) if projection else None
    basis = section(ExperienceSettings, settings).on_table(
        table, before, experience=experience, factors=factors, population=national
    )
    fitted = Factors(**vars(basis.fitted)) if basis.fitted else None
    return PortfolioTable(basis.given, fitted, basis.own, basis.uncertain)


def centre_on(projection: Projected, table: LifeTable | PortfolioTable) -> Projected:
    """The population's scenarios around a `table`, which becomes their best estimate.

    The model then supplies only the departures from it. `table` may come from `portfolio_table`.
    """
    _require_population(projection)
    if not isinstance(table, PortfolioTable):
        require("table", table, LifeTable, "read_table or portfolio_table")
        table = PortfolioTable(table)
    plain = projection.with_simulator(projection.simulator)
    centred = cached(_centred, table, replace(plain, mean=projection.mean))
    return replace(
        projection,
        simulator=centred.simulator,
        mean=centred.mean,
        anchor=centred.anchor,
        factors=Factors(**vars(table.fitted)) if table.fitted else None,
    )


def _centred(basis: TableBasis, population: Projection) -> Projection:
    return basis.centre(population)


def _require_population(projection: Projected) -> None:
    require("projection", projection, Projected, "project")
    if projection.factors:
        raise InputError(
            "This projection has a portfolio's factors already: give the population's."
        )

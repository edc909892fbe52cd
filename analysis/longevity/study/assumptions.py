"""A study's main assumptions in words, each with the general reason for it."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import TypeAlias

import numpy as np

from longevity.core.arrays import runs
from longevity.models.state_space.fit import STATE_SPACE
from longevity.projection.ag.editions import EDITIONS
from longevity.study.schema import Study
from longevity.study.settings.population import PopulationSettings
from longevity.valuation.description import expense_terms, partner_terms, payment_terms
from longevity.valuation.wording import in_prose, rules_of

Assumption: TypeAlias = tuple[str, str, str]
"""The subject, what the study assumes, and why that is reasonable."""


def assumptions(study: Study, inputs: Collection[str]) -> list[Assumption]:
    """The assumptions that bear on a study with these `inputs`."""
    found: list[Assumption] = []
    if "population" in inputs:
        found += _population(study, inputs)
    if "table" in inputs and study.experience.table_use == "basis":
        found += _on_table(study, inputs)
    elif "table" in inputs:
        reason = "It is our best estimate; this report does not test it."
        found.append(("Own life table", "The standard formula rests on it.", reason))
    own_projection = "table" not in inputs or study.experience.table_use != "basis"
    if own_projection and "population" in inputs and {"experience", "portfolio"} & set(inputs):
        found.append(_experience(study, "experience" in inputs))
    if "portfolio" in inputs and "curve" in inputs:
        found += _valuation(study)
    return found


def _population(study: Study, inputs: Collection[str]) -> Iterator[Assumption]:
    settings = study.population
    tested = "It can be tested on the past, and gives a distribution."
    if settings.model == STATE_SPACE:
        yield (
            "Trend",
            "Mortality follows its recent trend at first, and that trend can change.",
            tested,
        )
        source = (
            "the reference populations"
            if "references" in inputs
            else "thirteen populations in 1970–1989"
        )
        yield (
            "Long-run pace",
            f"The trend returns to the pace of {source}, as revised by the national data.",
            "One country's past pace has been a poor guide to its future.",
        )
    else:
        yield "Trend", "Mortality goes on changing as it did in the fitting windows.", tested
    yield _exceptional_years(settings, study.year)
    observed = settings.jump_off == "observed"
    yield (
        "Starting point",
        f"The projection starts from the {settings.jump_off} rates.",
        "It joins the data without a jump." if observed else "One year's noise is not carried on.",
    )
    curve = "Kannisto's" if "kannisto" in settings.closure else "Denuit and Goderniaux's"
    yield (
        "Oldest ages",
        f"{curve} curve extends the model's rates, and nobody lives past 120.",
        "Deaths at the oldest ages are too few to be fitted age by age.",
    )


def _exceptional_years(settings: PopulationSettings, valued: int) -> Assumption:
    subject, said = "Exceptional years", []
    if isinstance(settings.model, str) and settings.model in EDITIONS:
        last = settings.last_year or EDITIONS[settings.model].own_years[1]
        return (
            subject,
            f"The fit takes no year after {last}. Any excess since then is an input, and fades at "
            "a set rate.",
            "A passing shock should not set the trend.",
        )
    if settings.year_weights:
        weights = ", ".join(f"{year}: {w:g}" for year, w in sorted(settings.year_weights.items()))
        said.append(f"Some years have a weight of their own ({weights}).")
    pandemic = settings.weights().keys() - settings.year_weights.keys()
    if left_out := sorted(year for year in pandemic if year < valued):
        years = in_prose(runs(np.array(left_out)))
        said.append(f"Any data of the pandemic's {years} is left out of the fit.")
    if said:
        return subject, " ".join(said), "A passing shock should not set the trend."
    return (
        subject,
        "All years fitted count fully.",
        "No judgement enters about which years will recur.",
    )


def _on_table(study: Study, inputs: Collection[str]) -> Iterator[Assumption]:
    yield (
        "Given life table",
        "The best estimate rests on it at every age and in every year, under any factors.",
        "It is the basis on which we report.",
    )
    if "population" in inputs:
        yield (
            "Risk around the table",
            "The model's assumptions above serve only the scenarios' departures from the table.",
            "A table has no uncertainty of its own.",
        )
    subject = "Portfolio mortality"
    if "factors" in inputs:
        yield (
            subject,
            "It is the table's times our own factors.",
            "We set them outside this report.",
        )
    elif "experience" in inputs and study.experience.relation != "none":
        reason = "A portfolio has too few deaths and years for a trend of its own."
        yield subject, "It differs from the table as its past deaths suggest.", reason
    else:
        yield subject, "It equals the table's.", "We apply no factors."


def _experience(study: Study, known: bool) -> Assumption:
    subject = "Portfolio mortality"
    if not known:
        return subject, "It equals the population's.", "We have no experience data."
    if study.experience.relation == "stochastic":
        assumed = "Its ratio to the population's varies around a lasting mean."
    else:
        assumed = "Its relation to the population's stays as it was."
    return subject, assumed, "A portfolio has too few deaths and years for a trend of its own."


def _valuation(study: Study) -> Iterator[Assumption]:
    settings = study.valuation
    terms = settings.terms()
    yield (
        "Payments",
        payment_terms(terms),
        "They must agree with our contracts.",
    )
    yield (
        "Partners",
        partner_terms(terms),
        "A rule stands in where our data names no partner.",
    )
    yield (
        "Run-off",
        "The portfolio is closed: no entrants, premiums or transfers. "
        + expense_terms(terms, study.currency),
        "The capital concerns the rights accrued at the valuation date.",
    )
    forward = settings.future_rates == "forward"
    yield (
        "Interest",
        f"Future dates use {'the forward rates' if forward else 'the same curve again'}.",
        "Interest risk belongs to another module of the SCR.",
    )
    chosen = "We chose them." if settings.regime else "The valuation date selects them."
    regime = settings.regime_on(study.valuation_date)
    own = ", with values of our own" if regime in settings.margin_rules else ""
    yield "Risk margin", f"It follows {rules_of(regime)}{own}.", chosen

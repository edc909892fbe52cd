"""Checks across a study's inputs and settings, of what would otherwise stop a run halfway."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from longevity.core.arrays import LAST_AGE, Bools, runs
from longevity.core.counts import Experience, MortalityCounts
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio
from longevity.core.table import LifeTable
from longevity.experience.comparison import shared_period
from longevity.models.family import LEAST_SQUARES
from longevity.models.lee_carter import FEWEST_YEARS
from longevity.projection.named import NAMED
from longevity.readers.directory import Entry
from longevity.study.curves import date_warning
from longevity.study.schema import Study
from longevity.valuation import cohorts


@dataclass(eq=False)
class Verdict:
    """What stops a run, what a reader of the report should doubt, and what merely is so."""

    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @contextmanager
    def about(self, subject: str) -> Iterator[None]:
        """Record a refusal in the block as a problem, and go on."""
        try:
            yield
        except InputError as error:
            self.problems.append(f"{subject}: {error}")


def cross_check(study: Study, values: Mapping[str, Any], entries: Sequence[Entry]) -> Verdict:
    """Check the inputs that could be read against each other and against the settings."""
    verdict = Verdict()
    subjects = {
        entry.name: f"{entry.key} ({', '.join(file.name for file in entry.files)})"
        for entry in entries
    }
    # A table that is the basis sets the ages, and its chapter checks the experience against it.
    window, on_table = None, "table" in values and study.experience.table_use == "basis"
    if "population" in values:
        with verdict.about(subjects["population"]):
            window, starts = study.population.window(values["population"], study.year)
            _check_window(study, window, starts, subjects["population"], verdict)
    if "population" in values and "experience" in values and not on_table:
        with verdict.about(subjects["experience"]):
            _check_experience(study, values["experience"], values["population"], verdict)
    if "population" in values and "danish" not in study.leave_out:
        with verdict.about("danish"):
            _check_danish(study, values)
    if study.population.model == "li-lee" and not study.inputs.references:
        verdict.problems.append("population.model is li-lee, which needs inputs.references.")
    if "portfolio" in values and "curve" in values and "capital" not in study.leave_out:
        if window is not None and not on_table:
            with verdict.about(f"{subjects['portfolio']} on the fitted ages {runs(window.ages)}"):
                _check_lives(study, values["portfolio"], _closed(window))
        if "table" in values:
            with verdict.about(f"{subjects['portfolio']} on {subjects['table']}"):
                _check_lives(study, values["portfolio"], values["table"])
    verdict.problems += _unreportable(study)
    if "curve" in values and (warning := date_warning(values["curve"], study.valuation_date)):
        verdict.warnings.append(warning)
    for entry in entries:
        _check_words(study, entry, values.get(entry.name), verdict)
    return verdict


def _unreportable(study: Study) -> list[str]:
    """Why the study cannot give the measure that it says the firm reports."""
    measure, given = study.capital.reported, study.inputs
    if measure == "standard-formula" or "capital" in study.leave_out:
        return []
    needs: dict[str, object] = {
        "inputs.portfolio": given.portfolio,
        "inputs.curve": given.curve,
        "inputs.population": given.population or given.deaths,
    }
    if measure == "one-year":
        needs["capital.refits of 2 or more"] = study.capital.refits > 1
    if measure.startswith("danish"):
        asked = given.sector or given.benchmark_level or given.benchmark_trend
        needs["inputs.sector or danish.include"] = asked or study.danish.include
        needs["the chapter danish, which leave_out names"] = "danish" not in study.leave_out
    lacking = " and ".join(name for name, there in needs.items() if not there)
    advice = "Supply that, or set capital.reported to standard-formula."
    return [f"capital.reported is {measure}, which needs {lacking}. {advice}"] * bool(lacking)


def _check_words(study: Study, entry: Entry, value: object, verdict: Verdict) -> None:
    printed = [*getattr(value, "groups", ()), *getattr(value, "group_names", ())]
    for file in entry.files:
        printed += [file.name, file.sheet, file.mapping, *file.ignored, *file.notes]
        if file.currencies and study.currency.upper() not in file.currencies:
            verdict.warnings.append(
                f"{file.name} has amounts in {', '.join(file.currencies)}, but the study's "
                f"currency is {study.currency}. Nothing is converted."
            )
    verdict.problems += [
        f"{entry.key}: the report cannot print {text!r}, since Quarto would run '{{{{<' as a "
        "command. Rename it."
        for text in printed
        if "{{<" in text
    ]


def _check_window(
    study: Study, window: MortalityCounts, starts: Sequence[int], subject: str, verdict: Verdict
) -> None:
    settings, last = study.population, int(window.years[-1])
    span = f"the fitting window {runs(window.years)}"
    absent = np.asarray(~window.observed.any(axis=1, keepdims=True))
    gaps = ~window.observed & ~absent & (settings.model == LEAST_SQUARES)
    shortest = window.select(years=(starts[-1], last))
    # The family estimates each age by itself. Any other model says what it needs when it is fitted.
    by_age = settings.recipe().name not in NAMED
    deathless = np.asarray(~(shortest.deaths > 0).any(axis=2) & by_age)
    advice = _usable_ages(window, np.asarray(gaps.any(axis=(0, 2)) | deathless.any(axis=0)))
    problems = []
    if absent.any():
        problems.append(
            f"{span} lacks the year {runs(window.years[absent.any(axis=(0, 1))])}: there are no "
            f"figures for {window.name_cells(absent & ~window.observed, 3)}. Add them, or move "
            "the window with population.start_years and population.last_year."
        )
    if gaps.any():
        problems.append(
            f"least-squares Lee-Carter needs every cell of {span}, but there is no figure or no "
            f"exposure for {window.name_cells(gaps)}. {advice}, move population.start_years, or "
            "choose a Poisson model with population.model."
        )
    if deathless.any():
        who = (
            f"no {sex} aged {runs(window.ages[none])}"
            for sex, none in zip(window.sexes, deathless, strict=True)
            if none.any()
        )
        problems.append(
            f"{' and '.join(who)} died in the fitting window {runs(shortest.years)}, so no rate "
            f"can be fitted there. {advice}."
        )
    if len(window.years) < FEWEST_YEARS:
        problems.append(f"{span} is too short: a trend needs {FEWEST_YEARS} years at least.")
    verdict.problems += [f"{subject}: {problem}" for problem in problems]
    with verdict.about("population.report_year"):
        settings.target_year(last, study.year)
    with verdict.about("population.ages"):
        settings.closer().untouched(window.ages)

    verdict.notes.append(
        f"The population model is fitted to the ages {runs(window.ages)} in {runs(window.years)}."
    )
    if (empty := window.observed & (window.deaths == 0)).any():
        cells = f"{empty.sum():,} of its {window.observed.sum():,} cells"
        verdict.notes.append(f"That window has no deaths in {cells} of one sex, age and year.")
    if between := runs(range(last + 1, study.year)):
        verdict.notes.append(f"Mortality in {between}, before the valuation, is projected.")


def _usable_ages(window: MortalityCounts, unusable: Bools) -> str:
    """Advice to fit the longest range of ages that holds none of the `unusable` ones."""
    edges = np.flatnonzero(np.r_[True, unusable, True])
    longest = int(np.diff(edges).argmax())
    ages = window.ages[edges[longest] : edges[longest + 1] - 1]
    return f"Set population.ages to {runs(ages)}" if len(ages) > 1 else "Change population.ages"


def _check_experience(
    study: Study, experience: Experience, population: MortalityCounts, verdict: Verdict
) -> None:
    settings, own = study.experience, experience.lives
    if settings.basis == "amounts" and experience.amounts is None:
        raise InputError(
            "experience.basis is amounts, but the file has no deaths_amount and exposure_amount. "
            "Add them, or set the basis to lives."
        )
    first, last = shared_period(experience, population, before=study.year, wanted=settings.years)
    if unused := [year for year in own.years.tolist() if not first <= year <= last]:
        verdict.notes.append(
            f"The experience of {runs(unused)} is not compared with the population: the "
            f"comparison covers {runs(range(first, last + 1))}."
        )
    sizes = [np.nansum(c.select(years=(first, last)).exposure) for c in (own, population)]
    if sizes[0] > 2 * sizes[1]:
        verdict.warnings.append(
            "The portfolio's experience has more exposure than the whole population. Check that "
            "inputs.experience and inputs.population are not swapped."
        )


def _check_danish(study: Study, values: Mapping[str, Any]) -> None:
    settings, national = study.danish, values["population"]
    if settings.include or {"sector", "benchmark_level", "benchmark_trend"} & set(values):
        national.select(years=settings.trend_span(national, study.year))
        settings.level_span(values.get("sector", national), study.year)
        settings.published_year(study.year)
        if "experience" in values:
            settings.experience_span(values["experience"].lives, study.year)


def _closed(window: MortalityCounts) -> LifeTable:
    """A table with the sexes and ages that the projection will have."""
    ages = np.arange(window.ages[0], max(LAST_AGE, window.ages[-1]) + 1)
    q = np.zeros((len(window.sexes), len(ages), 1))
    return LifeTable(window.sexes, ages, window.years[-1:], q)


def _check_lives(study: Study, portfolio: Portfolio, table: LifeTable) -> None:
    cohorts.horizon(portfolio, table, study.valuation.terms())
    table.column(study.year)

"""The population chapter's passage on the AG's model."""

from __future__ import annotations

import itertools
from typing import cast

import numpy as np

from longevity.chapters.population.likelihood import terms_chart
from longevity.core.ag_parameters import AgParameters, innovations
from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import PEOPLE, PLAIN, TEXT, number
from longevity.exhibits.tables import Table, Value
from longevity.models.ag.fit import AgFit
from longevity.projection.ag.editions import AGES, CLOSURE_AGES, EDITIONS
from longevity.projection.ag.excess import Excess
from longevity.projection.ag.model import AgModel
from longevity.projection.ag.paths import AgPaths
from longevity.projection.start_years import StartYears

_FADED_YEARS = 5


def exhibits(windows: StartYears[AgFit]) -> Findings:
    """The edition and where the fit departs from it, the time series, the terms, the excess."""
    found, model = Findings(), cast(AgModel, windows.recipe.verbs)
    fit, paths = windows.fits[0], cast(AgPaths, windows.fitted[0])
    closed, window = model.closed(fit), formats.span(fit.counts.years)
    found.flag("ag.published", fit.stages is None)
    found.flag("ag.constant", closed.series.c.any())
    found.flag("ag.closed_parameters", model.closes_parameters)
    found.flag("ag.closed_here", len(closed.ages) > len(fit.parameters.ages))
    found.phrase("ag.own_years", window)
    found.phrase("ag.closure_ages", formats.span(np.array(model.line_ages(fit.counts))))
    if fit.stages:
        first, last = fit.stages.reference_years
        found.phrase("ag.reference", fit.stages.label)
        found.phrase("ag.reference_years", formats.span(np.array([first, last])))
        found.flag("ag.reference_ends_earlier", last < closed.last_year)
        found.phrase("ag.edition", EDITIONS[model.key].title)
        if departures := _departures(model, windows):
            found.phrase("ag.departures", formats.listing(departures))
        found.flag("ag.departs", departures)
    found.show("ag-series", _series(closed, found))
    found.show("ag-terms", terms_chart(windows.descriptions[0].terms, closed.sexes, window))
    found.export(
        "ag-parameters", ["parameter", "sex", "age", "year", "value"], _rows(closed, paths)
    )
    found.flag("ag.excess", paths.excess)
    if paths.excess:
        _excess(paths, paths.excess, found, even=not model.file.excess_pattern)
    return found


def _departures(model: AgModel, windows: StartYears[AgFit]) -> list[str]:
    """In what the fit is not the edition's."""
    fit, edition, own = windows.fits[0], EDITIONS[model.key], model.edition
    assert fit.stages
    years, ages = fit.counts.years, fit.counts.ages
    differs = {
        "the population's years": (*windows.years, years[-1]) != edition.own_years,
        "the reference's years": fit.stages.reference_years != edition.reference_years,
        "the ages": (ages[0], ages[-1]) != AGES,
        "the constant": own.constant != edition.constant,
        "the closure": (own.closure, model.closure_ages) != (edition.closure, CLOSURE_AGES),
        "the jump-off": windows.recipe.jump_off != "fitted",
        "the excess": (own.excess, own.excess_fade) != (edition.excess, edition.excess_fade),
    }
    return [what for what, differing in differs.items() if differing]


def _series(given: AgParameters, found: Findings) -> Table:
    series, sexes = given.series, given.sexes
    sd = np.sqrt(np.diag(series.covariance[0]))
    correlation = series.covariance[0] / np.outer(sd, sd)
    rows: list[list[Value]] = []
    for i, (index, (s, sex)) in enumerate(itertools.product("Kκ", enumerate(sexes))):
        terms = {"drift": series.theta} if index == "K" else {"c": series.c, "a": series.a}
        for name, values in terms.items():
            found.result(f"ag.{name}.{sex}", values[0, s], number(4))
        constant, *kept = (float(values[0, s]) for values in terms.values())
        lead: list[Value] = [index, PEOPLE[sex].capitalize(), constant, kept[0] if kept else None]
        rows.append([*lead, sd[i], *correlation[i]])
    if lasting := [PEOPLE[sex] for sex, a in zip(sexes, series.a[0], strict=True) if abs(a) >= 1]:
        found.warn(
            f"The deviation of the {formats.listing(lasting)} from the reference does not revert, "
            "so their projection drifts away from it without bound."
        )
    return Table(
        "The joint process of the indices.",
        [
            ("Index", TEXT),
            ("Sex", TEXT),
            ("θ or c", number(4)),
            ("a", number(4)),
            ("Volatility", number(4)),
            *((f"{name}, {PEOPLE[sex]}", number(2)) for name in "εδ" for sex in sexes),
        ],
        rows,
        "The columns after the volatility hold the correlations of the innovations.",
        grouped=1,
    )


def _excess(paths: AgPaths, excess: Excess, found: Findings, *, even: bool) -> None:
    found.result("ag.excess_year", excess.last_year, PLAIN)
    found.result("ag.excess_fade", excess.fade, formats.percent(0))
    found.flag("ag.even_excess", even)
    if even:
        found.warn(
            "The age pattern of the excess mortality is not given (inputs.ag_parameters), so the "
            "model spreads it evenly from age 55. Until it has faded, the model's own table "
            "differs from the published one."
        )
    years = np.arange(excess.first_year, excess.last_year + _FADED_YEARS + 1)
    older = (paths.ages >= 55) & (paths.ages <= AGES[1])
    rises = np.expm1(excess.log_factors(years)[:, older].mean(axis=1))
    columns = [("Sex", TEXT), *((str(year), formats.percent(1)) for year in years)]
    rows: list[list[Value]] = [
        [PEOPLE[sex].capitalize(), *rise] for sex, rise in zip(paths.sexes, rises, strict=True)
    ]
    caption = f"How far the excess raises the death rates at ages 55–{AGES[1]}, on average."
    found.show("ag-excess", Table(caption, columns, rows))


def _rows(given: AgParameters, paths: AgPaths) -> list[list[object]]:
    """Every parameter, as `read_ag_parameters` reads it."""
    common, own, series, excess = given.common, given.own, given.series, paths.excess
    by_age = {"A": common.a[0], "B": common.b[0], "alpha": own.a[0], "beta": own.b[0]}
    by_year = {"K": (common.index[0], given.last_year), "kappa": (own.index[0], given.last_year)}
    if excess:
        by_age["Bc"], by_year["X"] = excess.pattern, (excess.levels, excess.last_year)
    rows: list[list[object]] = []
    for s, sex in enumerate(given.sexes):
        for name, values in by_age.items():
            pairs = zip(given.ages.tolist(), values[s].tolist(), strict=True)
            rows += [[name, sex, age, "", value] for age, value in pairs]
        for name, (values, last) in by_year.items():
            dated = enumerate(values[s].tolist(), last + 1 - values.shape[1])
            rows += [[name, sex, "", year, value] for year, value in dated]
        rows += [[n, sex, "", "", float(getattr(series, n)[0, s])] for n in ("theta", "c", "a")]
    names = enumerate(innovations(given.sexes))
    for (i, first), (j, second) in itertools.combinations_with_replacement(names, 2):
        rows.append([f"cov_{first}_{second}", "", "", "", float(series.covariance[0, i, j])])
    return rows

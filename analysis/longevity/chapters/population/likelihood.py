"""The population chapter's fits where the model is fitted by maximum likelihood."""

from __future__ import annotations

import numpy as np

from longevity.chapters.models import names
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import AGE, BIRTH_YEAR, YEAR
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PEOPLE, PLAIN, TEXT, number
from longevity.exhibits.tables import Table, Value
from longevity.models.lee_carter import LeeCarterFit
from longevity.models.li_lee import LiLeeFit
from longevity.models.parameters import ModelFit
from longevity.models.year_weights import cleaned
from longevity.projection.family.from_fit import Fit, parameters_of
from longevity.projection.family.paths import ModelPaths
from longevity.projection.start_years import StartYears

_YOUNGEST_WITHOUT_AGE_TERM = 40


def fits(windows: StartYears[Fit], window: str) -> Findings:
    """The model in words, each start year's fit, and the terms fitted to the middle `window`."""
    found, fit = Findings(), windows.fits[windows.middle]
    assert not isinstance(fit, LeeCarterFit)
    found.flag("li_lee", isinstance(fit, LiLeeFit))
    found.flag("family", isinstance(fit, ModelFit))
    if isinstance(fit, LiLeeFit):
        found.phrase("references", formats.listing(fit.references))
    else:
        model = fit.model
        found.phrase("formula", names.formula(model))
        found.flag("binomial", model.link == "logit")
        found.flag("cohort_effect", model.cohort)
        if model.cohort:
            estimated = fit.cohorts[fit.has_gamma.all(axis=0)]
            found.phrase("born", formats.span(estimated))
            found.phrase("clipped", str(fit.clip_cohorts))
        if not model.age_term and fit.counts.ages[0] < _YOUNGEST_WITHOUT_AGE_TERM:
            found.warn(
                f"{names.title(model.name)} has no age pattern of its own and is meant for older "
                f"ages, but is fitted from age {fit.counts.ages[0]}."
            )
    pairs = zip(windows.years, windows.fitted, strict=True)
    if forced := [year for year, p in pairs if isinstance(p, ModelPaths) and p.forced_to_revert]:
        found.warn(
            f"The cohort effect fitted from {formats.listing(forced)} shows no sign of reverting, "
            "yet the projection makes it revert. The model may not suit these ages and years."
        )
    found.show("fits", _table(windows, found))
    found.show("terms", _terms(fit, window))
    return found


def _table(windows: StartYears[Fit], found: Findings) -> Table:
    rows: list[list[Value]] = []
    apart = []
    for s, sex in enumerate(windows.fits[0].counts.sexes):
        for start, fit, paths in zip(windows.years, windows.fits, windows.fitted, strict=True):
            assert not isinstance(fit, LeeCarterFit) and isinstance(paths, ModelPaths)
            own, first = fit.by_sex[s], s * paths.b.shape[2]
            step = float(np.diff(paths.period.central(2)[first, :, 0])[0])
            found.result(f"drift.{sex}.{start}", step, number(4))
            kappa = cleaned(parameters_of(fit).kappa[s, 0], paths.history.weights)
            mean_step, sd = float(np.diff(kappa).mean()), paths.period.sd[0, first]
            if abs(step - mean_step) > 2.0 * sd / np.sqrt(len(kappa) - 1):
                apart.append(f"{PEOPLE[sex]} from {start}")
            figures = [own.loglik, own.parameters, own.observations, own.dispersion]
            lead: list[Value] = [PEOPLE[sex].capitalize(), start]
            rows.append([*lead, *figures, mean_step, step, sd])
    if apart:
        found.warn(
            "The first index is projected at a pace far from that of its past, for "
            f"{formats.listing(apart)}. The chosen dynamics take part of its trend for chance; "
            "compare population.dynamics: random-walk."
        )
    columns = [
        ("Sex", TEXT),
        ("Start year", PLAIN),
        ("Log-likelihood", COUNT),
        ("Parameters", COUNT),
        ("Cells", COUNT),
        ("Dispersion", number(2)),
        ("Mean step", number(4)),
        ("Drift", number(4)),
        ("Volatility", number(4)),
    ]
    note = (
        "Dispersion is the deviance for each degree of freedom. The last three columns describe "
        "the first index: its mean past step, its expected step in the second projected year, "
        "and its innovations."
    )
    return Table("The fit from each start year.", columns, rows, note, grouped=1)


def _terms(fit: ModelFit | LiLeeFit, window: str) -> Chart:
    chart = Chart(
        f"The estimated terms of the fit to {window}.",
        "A panel for each estimated term against age, year or cohort, with a line for each sex.",
        YEAR,
        Axis(""),
        height=1.7,
        share_x=False,
        share_y=False,
    )
    terms, counts = parameters_of(fit), fit.counts
    estimated = fit.model.estimated if isinstance(fit, ModelFit) else ("a", "b1", "b2")
    own = fit if isinstance(fit, ModelFit) else fit.own
    panels = [("Age pattern a", AGE, counts.ages, terms.a)] if "a" in estimated else []
    for k in range(terms.b.shape[1]):
        index = names.index_name(k)
        kappa = np.where(own.has_kappa, terms.kappa[:, k], np.nan)
        panels.append((f"Period index {index}", YEAR, counts.years, kappa))
        if f"b{k + 1}" in estimated:
            panels.append((f"Age response to {index}", AGE, counts.ages, terms.b[:, k]))
    if "gamma" in estimated:
        gamma = np.where(own.has_gamma, terms.gamma, np.nan)
        panels.append(("Cohort effect γ", BIRTH_YEAR, own.cohorts, gamma))
    if "b0" in estimated:
        panels.append(("Age response to γ", AGE, counts.ages, terms.b0))
    for heading, axis, labels, values in panels:
        panel = chart.panel(heading, x=axis)
        for sex, line in zip(counts.sexes, values, strict=True):
            panel.line(labels, line, PEOPLE[sex].capitalize())
    return chart

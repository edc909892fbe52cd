"""The population chapter's fits from the model's own description of them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from longevity.chapters.models import names
from longevity.core.arrays import Sex
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import AGE, BIRTH_YEAR, YEAR
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PEOPLE, PLAIN, TEXT, number
from longevity.exhibits.tables import Table, Value
from longevity.models.year_weights import cleaned
from longevity.projection.description import Term
from longevity.projection.protocol import Fit
from longevity.projection.start_years import StartYears

_AXES = {"age": AGE, "year": YEAR, "cohort": BIRTH_YEAR}
_YOUNGEST_WITHOUT_AGE_TERM = 40


def fits(windows: StartYears[Fit], window: str) -> Findings:
    """The model in words, each start year's fit, and the terms fitted to the middle `window`."""
    found, described = Findings(), windows.descriptions[windows.middle]
    counts = windows.fits[windows.middle].counts
    found.flag("li_lee", described.kind == "li-lee")
    found.flag("family", described.kind == "family")
    if described.references:
        found.phrase("references", formats.listing(described.references))
    if model := described.specification:
        found.phrase("formula", names.formula(model))
        found.flag("binomial", model.link == "logit")
        found.flag("cohort_effect", model.cohort)
        if model.cohort:
            found.phrase("born", formats.span(described.cohorts))
            found.phrase("clipped", str(described.clipped_cohorts))
        if not model.age_term and counts.ages[0] < _YOUNGEST_WITHOUT_AGE_TERM:
            found.warn(
                f"{names.title(model.name)} has no age pattern of its own and is meant for older "
                f"ages, but is fitted from age {counts.ages[0]}."
            )
    pairs = zip(windows.years, (each.processes for each in windows.descriptions), strict=True)
    if forced := [year for year, own in pairs if own and own.forced_to_revert]:
        found.warn(
            f"The cohort effect fitted from {formats.listing(forced)} shows no sign of reverting, "
            "yet the projection makes it revert. The model may not suit these ages and years."
        )
    if described.processes and described.by_sex:
        found.show("fits", _table(windows, found))
    if described.terms:
        found.show("terms", terms_chart(described.terms, counts.sexes, window))
    return found


def _table(windows: StartYears[Fit], found: Findings) -> Table:
    rows: list[list[Value]] = []
    apart = []
    for s, sex in enumerate(windows.fits[0].counts.sexes):
        for start, fit, each in zip(windows.years, windows.fits, windows.descriptions, strict=True):
            assert each.processes
            own, period, first = each.by_sex[s], each.processes.period, s * each.processes.indices
            step = float(np.diff(period.central(2)[first, :, 0])[0])
            found.result(f"drift.{sex}.{start}", step, number(4))
            kappa = cleaned(each.index[s], windows.recipe.weights(fit.counts))
            mean_step, sd = float(np.diff(kappa).mean()), period.sd[0, first]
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


def terms_chart(terms: Sequence[Term], sexes: Sequence[Sex], window: str) -> Chart:
    """A panel for each term."""
    chart = Chart(
        f"The estimated terms of the fit to {window}.",
        "A panel for each estimated term against age, year or cohort, with a line for each sex.",
        YEAR,
        Axis(""),
        height=1.7,
        share_x=False,
        share_y=False,
    )
    for term in terms:
        panel = chart.panel(term.title, x=_AXES[term.axis])
        for sex, line in zip(sexes, term.values, strict=True):
            panel.line(term.labels, line, PEOPLE[sex].capitalize())
    return chart

"""Where the uncertainty of a projected life expectancy comes from."""

from __future__ import annotations

from longevity.chapters.population.outlook import BOUND_COLUMNS, TENTHS, bounds, by_sex, width
from longevity.core.arrays import Sex
from longevity.core.quantiles import Estimate, thin_tail_warning
from longevity.core.table import LifeTable
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import YEAR, draw_bounds
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import PEOPLE, TEXT, YEARS
from longevity.exhibits.tables import Table, Value
from longevity.projection.outlook import Outlook
from longevity.projection.risk_sources import RiskSources


def sources_of_risk(
    sources: RiskSources, pooled: Outlook, observed: LifeTable, target: int
) -> Findings:
    """Each source of risk apart, for the life expectancy at the highest reported age.

    A source that the study lacks has its result, of 0, but no row.
    """
    found, age, labels = Findings(), pooled.ages[-1], _labels(sources)
    found.warn(thin_tail_warning(sources.process.paths, 0.975, "each source of risk"))
    found.flag("parameter_risk", sources.has_parameter_risk)
    rows: list[list[Value]] = []
    widths: dict[str, dict[Sex, Estimate]] = {}
    for sex in observed.sexes:
        central = [each.life_expectancy(sex, age=age, year=target).best for each in sources.central]
        for start, value in zip(sources.start_years, central, strict=True):
            found.result(f"central.{sex}.{start}", value, YEARS)
        spread = Estimate(min(central), 0.0), Estimate(max(central), 0.0)
        for key, each in (
            ("process", sources.process),
            ("parameter", sources.parameter),
            ("start_year", None),
            ("process_and_parameter", sources.both),
            ("all", pooled),
        ):
            ends = bounds(each, sex, age, target) if each else spread
            wide = widths.setdefault(key, {})[sex] = width(*ends)
            found.result(f"width.{sex}.{key}", wide.value, YEARS)
            if key in labels:
                rows.append([PEOPLE[sex].capitalize(), labels[key], *ends, wide])
    found.phrase("widths", by_sex(widths["all"]))
    what = f"95% interval of period life expectancy at {age} in {target}, by source of risk."
    note = ""
    if "start_year" in labels:
        note = (
            "The start year's row spans the central projections of the start years. The other "
            f"rows but the last are for the fit from {observed.years[-sources.index.shape[1]]}."
        )
    columns = [("Sex", TEXT), ("Risk", TEXT), *BOUND_COLUMNS, ("Width", TENTHS)]
    found.show("sources", Table(f"The {what}", columns, rows, note, grouped=1))
    columns = [("Risk", TEXT), *((PEOPLE[sex].capitalize(), TENTHS) for sex in observed.sexes)]
    rows = [[label, *widths[key].values()] for key, label in labels.items()]
    found.show("widths", Table(f"The width of the {what}", columns, rows, note))
    found.show("index", _index(sources, observed))
    found.show("q", _death_probability(sources, pooled, observed))
    return found


def _labels(sources: RiskSources) -> dict[str, str]:
    """The study's sources of risk and their combinations; the last holds them all."""
    labels = {"process": "Process alone"}
    if sources.has_parameter_risk:
        labels["parameter"] = "Parameters alone"
    if pooled := len(sources.start_years) > 1:
        labels["start_year"] = "Start year alone (range)"
    if sources.has_parameter_risk:
        labels["process_and_parameter"] = "Process and parameters"
    if pooled:
        labels["all"] = "All three" if sources.has_parameter_risk else "Process and start year"
    return labels


def _index(sources: RiskSources, observed: LifeTable) -> Chart:
    years = observed.years[-sources.index.shape[1] :]
    chart = Chart(
        f"The model's leading index, fitted from {years[0]} and projected, with 95% intervals.",
        "The index against calendar year with its intervals, a panel for each sex.",
        YEAR,
        Axis("Index"),
    )
    both = sources.both_index
    for s, sex in enumerate(observed.sexes):
        panel = chart.panel_for(sex)
        panel.points(years, sources.index[s], "Fitted", 3)
        panel.line(both.years, both.best[s, 0], "Expected", 0)
        lower, upper = both.quantiles[[0, -1], s, 0]
        if sources.has_parameter_risk:
            draw_bounds(panel, sources.process_index, s, 0, "Process risk", 1)
        label = "Process and parameters" if sources.has_parameter_risk else "Process risk"
        panel.band(both.years, lower, upper, label)
    return chart


def _death_probability(sources: RiskSources, pooled: Outlook, observed: LifeTable) -> Chart:
    age, fan, labels = pooled.ages[-1], pooled.q, _labels(sources)
    *fewer, every = labels
    chart = Chart(
        f"The death probability at age {age}, with 95% intervals under each set of risks.",
        "Death probability on a log scale against calendar year, a panel for each sex.",
        YEAR,
        Axis("Death probability (log scale)", formats.percent(), log=True),
    )
    for s, sex in enumerate(observed.sexes):
        panel = chart.panel_for(sex)
        panel.points(observed.years, observed.q[s, observed.row(age)], "Observed", 3)
        panel.line(fan.years, fan.best[s, -1], "Projection", 0)
        if "process" in fewer:
            draw_bounds(panel, sources.process.q, s, -1, labels["process"], 1)
        if "process_and_parameter" in fewer:
            draw_bounds(panel, sources.both.q, s, -1, labels["process_and_parameter"], 2)
        lower, upper = fan.quantiles[[0, -1], s, -1]
        panel.band(fan.years, lower, upper, labels[every])
    return chart

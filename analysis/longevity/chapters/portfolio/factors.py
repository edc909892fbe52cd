"""The portfolio's experience, and the relations fitted to it."""

from __future__ import annotations

import numpy as np

from longevity.core.arrays import Ints, Sex, runs
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import AGE
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, P_VALUE, PEOPLE, TEXT, Format, number, percent
from longevity.exhibits.tables import Cell, Table, Value
from longevity.experience.comparison import Comparison
from longevity.experience.factors import FEWEST_DEATHS, PortfolioFactors
from longevity.experience.relations import Form
from longevity.valuation.wording import in_prose

FORM_NAMES: dict[Form, str] = {
    "log-linear": "Log-linear",
    "age-effect": "Age effect",
    "polynomial": "Polynomial factors",
    "stochastic": "Stochastic factors",
}
_SYMBOLS: dict[Form, str] = {
    "log-linear": "θ",
    "age-effect": "f",
    "polynomial": "φ",
    "stochastic": "β",
}
_INTERVAL = Format()
_FEW_DEATHS = 1000
_EXAMPLE_AGES = (65, 85)


def experience(
    comparisons: list[Comparison], factors: PortfolioFactors, threshold: float, currency: str
) -> Findings:
    """The size of the experience, and actual against expected on each basis."""
    found = Findings()
    first = next(iter(factors.sexes.values())).observed
    by_amounts = first.basis == "amounts"
    found.flag("fitted", True)
    found.flag("against_table", factors.against == "table")
    found.flag("threshold", threshold)
    found.phrase("reference", f"the {factors.against}")
    found.phrase("period", formats.span(first.period))
    found.flag("by_amounts", by_amounts)
    found.result("basis", first.basis)
    found.result(
        "threshold", threshold, formats.amount(currency, threshold) if by_amounts else COUNT
    )
    rows: list[list[Value]] = []
    for data in comparisons:
        ratio, lower, upper = data.actual_to_expected()
        if data.period == first.period:
            found.result(f"actual_to_expected.{data.sex}.{data.basis}", ratio, percent(1))
        lead = [PEOPLE[data.sex].capitalize(), data.basis.capitalize(), formats.span(data.period)]
        rows.append([*lead, data.lives_lost.sum(), ratio, lower, upper])
    columns = [("Sex", TEXT), ("Counted by", TEXT), ("Period", TEXT), ("Deaths", COUNT)]
    columns += [(name, percent(1)) for name in ("Actual / expected", "Lower 95%", "Upper 95%")]
    caption = f"The portfolio's deaths against those expected on the {factors.against}'s rates."
    found.show("experience", Table(caption, columns, rows, grouped=2))
    period = formats.span(first.period)
    whole = [[*row[:2], *row[3:]] for row in rows if row[2] == period]
    caption = f"Our deaths in {period} against those expected on the {factors.against}'s rates."
    found.show("actual", Table(caption, [*columns[:2], *columns[3:]], whole, grouped=1))

    ratios = []
    for sex, fits in factors.sexes.items():
        deaths = fits.observed.lives_lost.sum()
        found.result(f"deaths.{sex}", deaths, COUNT)
        ratios.append(f"{percent(0)(fits.observed.actual_to_expected()[0])} for {PEOPLE[sex]}")
        if deaths < _FEW_DEATHS:
            found.warn(f"The factors for {PEOPLE[sex]} rest on only {COUNT(deaths)} deaths.")
    found.phrase("ratios", formats.listing(ratios))
    return found


def years_left_out(factors: PortfolioFactors, years: Ints, valued: int) -> Findings:
    """The `years` of experience that the rates behind a given table's factors do not cover."""
    found, rates = Findings(), factors.reference
    first, last = rates.years[rates.observed.any(axis=(0, 1))][[0, -1]].tolist()
    early, late = years[years < min(first, valued)], years[(last < years) & (years < valued)]
    if factors.against == "population" and late.size:
        found.warn(
            f"The experience of {in_prose(runs(late))} lies after the population data's last year, "
            "and is left out of the factors."
        )
    if factors.against == "table" and early.size:
        found.warn(
            f"The experience of {in_prose(runs(early))} lies before the life table's first year, "
            "and is left out. For a national table, experience.against: population would use it."
        )
    return found


def relations(factors: PortfolioFactors, on_table: tuple[Sex, ...] | None) -> Findings:
    """The forms compared, and the chosen one by period. `on_table` are a given table's sexes."""
    found = Findings()
    found.result("relation", factors.form)
    found.phrase("relation_name", _adjective(factors.form))
    found.phrase("examples", _examples(factors))
    found.warn(
        *(
            f"A fit shown only for comparison is missing. {in_prose(why)}"
            for why in factors.not_fitted
        )
    )
    kept = "keep the life table as it is" if on_table else "get population mortality"
    for sex in on_table or factors.reference.sexes:
        if sex in factors.too_few:
            found.warn(
                f"Fewer than {FEWEST_DEATHS} {PEOPLE[sex]} died in the experience, too few for "
                f"any factor: they {kept}."
            )
        elif sex not in factors.sexes:
            found.warn(f"There is no experience for {PEOPLE[sex]}: they {kept}.")
    found.flag("weighted", factors.weights == "deaths")
    found.flag("equal_weights", factors.weights == "equal")
    found.flag("likelihood", factors.weights == "poisson")
    found.show("forms", _forms(factors, found))
    found.show("coefficients", _coefficients(factors, found))
    found.show("scatter", _scatter(factors))
    found.show("factors", _factors(factors))
    found.show("rates", _rates(factors))
    found.flag("sub_periods", any(fits.sub_periods for fits in factors.sexes.values()))
    return found


def _examples(factors: PortfolioFactors) -> str:
    """The chosen relation's factors at a younger and an older pensioner's age, in words."""
    phrases = []
    for sex, fits in factors.sexes.items():
        data = fits.credible
        fitted = fits.forms[factors.form].factors(data)[0]
        nearest = dict.fromkeys(int(np.abs(data.ages - age).argmin()) for age in _EXAMPLE_AGES)
        each = formats.listing(f"{percent(0)(fitted[n])} at {data.ages[n]}" for n in nearest)
        phrases.append(f"{each} for {PEOPLE[sex]}")
    return ", and ".join(phrases)


def _adjective(form: Form) -> str:
    """The word that stands before "relation"."""
    return FORM_NAMES[form].lower().removesuffix(" factors").replace(" ", "-")


def _forms(factors: PortfolioFactors, found: Findings) -> Table:
    rows: list[list[Value]] = []
    for sex, fits in factors.sexes.items():
        data = fits.credible
        for form, fit in fits.forms.items():
            ratio = data.actual_to_expected(fit.rates(data) * data.exposure)[0]
            found.result(f"log_r_squared.{sex}.{form}", fit.log_r_squared(data), percent(1))
            lead = [PEOPLE[sex].capitalize(), FORM_NAMES[form], formats.span(fit.relation.ages)]
            regressed = factors.weights == "poisson" and form == "stochastic"
            quality = [
                None if regressed else fit.r_squared,
                fit.log_r_squared(data),
                ratio,
                fit.normality_p,
            ]
            rows.append([*lead, len(fit.lower), *quality])
    columns = [("Sex", TEXT), ("Relation", TEXT), ("Ages", TEXT), ("Coefficients", COUNT)]
    own = "Deviance removed" if factors.weights == "poisson" else "R², own scale"
    columns += [(own, percent(1)), ("R², log rates", percent(1))]
    columns += [("Actual / fitted", percent(1)), ("Normality p", P_VALUE)]
    note = "Normality is D'Agostino's test of the residuals, given twenty ages or more."
    if factors.weights == "poisson":
        note += " Only ages with five expected deaths enter it."
    if factors.stochastic:
        note += " Stochastic factors are at their long-run mean, and end at their closing age."
    if any(isinstance(cell, float) and cell < 0 for row in rows for cell in row):
        note += " A negative R² means that a constant would fit better."
    return Table("The relations compared.", columns, rows, note, grouped=1)


def _coefficients(factors: PortfolioFactors, found: Findings) -> Table:
    rows: list[list[Value | Cell]] = []
    for sex, fits in factors.sexes.items():
        whole = fits.forms[factors.form]
        for n, value in enumerate(whole.relation.coefficients, start=1):
            found.result(f"coefficient.{sex}.{n}", value, number(4))
        for fit in (whole, *fits.sub_periods):
            lead = [PEOPLE[sex].capitalize(), formats.span(fit.data.period)]
            lead.append(formats.span(fit.relation.ages))
            for n, values in enumerate(
                zip(fit.relation.coefficients, fit.lower, fit.upper, strict=True)
            ):
                # Each power of age makes a polynomial's coefficient a hundred times smaller.
                style = number(3 + 2 * n if factors.form == "polynomial" else 3)
                symbol = _SYMBOLS[factors.form] + formats.subscript(n + 1)
                rows.append([*lead, symbol, *(Cell(value, style) for value in values)])
    columns = [(name, TEXT) for name in ("Sex", "Period", "Ages", "Coefficient")]
    columns += [(name, _INTERVAL) for name in ("Estimate", "Lower 95%", "Upper 95%")]
    caption = f"Coefficients of the {_adjective(factors.form)} relation, by period."
    return Table(caption, columns, rows, grouped=3)


def _scatter(factors: PortfolioFactors) -> Chart:
    chart = Chart(
        f"The portfolio's log death rates against the {factors.against}'s, with the chosen "
        "relation.",
        "Scatter plots of log death rates with a fitted line for each period, by sex.",
        Axis(f"{factors.against.capitalize()}'s log death rate"),
        Axis("Portfolio's log death rate"),
        height=2.8,
    )
    for sex, fits in factors.sexes.items():
        panel = chart.panel_for(sex)
        ends = np.log(fits.credible.population_rates[[0, -1]])
        for fit in (fits.forms[factors.form], *fits.sub_periods):
            data = fit.data.where(fit.data.deaths > 0)
            if factors.weights == "poisson":
                data = data.where(np.isin(data.ages, fits.credible.ages))
            national, label = np.log(data.population_rates), formats.span(data.period)
            panel.points(national, np.log(data.rates), label)
            panel.line(national, np.log(fit.rates(data)), label)
        panel.line(ends, ends, "Equal mortality", 7)
    return chart


def _factors(factors: PortfolioFactors) -> Chart:
    chart = Chart(
        f"The portfolio's death probabilities as a share of the {factors.against}'s.",
        "Observed and fitted portfolio factors against age, a panel for each sex.",
        AGE,
        Axis("Portfolio factor", percent()),
    )
    chosen_first = sorted(FORM_NAMES, key=lambda form: form != factors.form)
    styles = dict(zip(chosen_first, (0, 1, 2, 4), strict=True))
    for sex, fits in factors.sexes.items():
        panel, data = chart.panel_for(sex), fits.credible
        panel.rule(y=1.0)
        panel.points(data.ages, data.factors, "Observed", 3)
        for form in (form for form in chosen_first if form in fits.forms):
            label = FORM_NAMES[form] + ", which we use" * (form == factors.form)
            panel.line(data.ages, fits.forms[form].factors(data)[0], label, styles[form])
        _, lower, upper = fits.forms[factors.form].factors(data)
        panel.band(data.ages, lower, upper, "95% band of the relation used")
    return chart


def _rates(factors: PortfolioFactors) -> Chart:
    chart = Chart(
        f"Death probabilities over the whole period: the portfolio's and the {factors.against}'s.",
        f"Observed, fitted and {factors.against} death probabilities against age, by sex.",
        AGE,
        Axis("Death probability (log scale)", percent(), log=True),
    )
    for sex, fits in factors.sexes.items():
        panel, data = chart.panel_for(sex), fits.credible
        died = data.where(data.deaths > 0)
        panel.points(died.ages, -np.expm1(-died.rates), "Portfolio, observed", 3)
        fitted = fits.forms[factors.form].rates(data)
        panel.line(data.ages, -np.expm1(-fitted), "Portfolio, fitted", 0)
        panel.line(data.ages, -np.expm1(-data.population_rates), factors.against.capitalize(), 1)
    return chart

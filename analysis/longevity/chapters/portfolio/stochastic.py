"""Plat's factors from year to year."""

from __future__ import annotations

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.quantiles import DEVIATIONS_95
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import YEAR
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import P_VALUE, PEOPLE, PLAIN, TEXT, number
from longevity.exhibits.tables import Table, Value
from longevity.experience.factor_process import MOST_PERSISTENCE, FactorProcess
from longevity.experience.factors import PortfolioFactors

_YEARS_AHEAD = 10


def stochastic_factors(factors: PortfolioFactors) -> Findings:
    """The yearly factors and their process, whether or not the study has chosen them."""
    found, process = Findings(), factors.stochastic
    found.flag("stochastic_fitted", process)
    found.flag("basis_risk", factors.process)
    if process is None:
        return found
    rows: list[list[Value]] = []
    for n, sex in enumerate(process.sexes):
        deviation, persistence = process.innovations.deviation[n], process.persistence[n]
        found.result(f"stochastic.{sex}.mean", process.mean[n], number(3))
        found.result(f"stochastic.{sex}.deviation", deviation, number(3))
        closing = factors.sexes[sex].forms["stochastic"].relation.ages[1]
        lead: list[Value] = [PEOPLE[sex].capitalize(), closing, process.mean[n]]
        memory = [process.mean_error[n], persistence, process.memory_p[n]]
        rows.append([*lead, *memory, deviation, process.innovations.correlation[n]])
        if factors.process and abs(persistence) >= MOST_PERSISTENCE:
            found.warn(
                f"The stochastic factor of {PEOPLE[sex]} does not look stationary. Its "
                f"persistence is held at {persistence:.1f}, and its long-run mean is unreliable."
            )
    columns = [("Sex", TEXT), ("Closing age", PLAIN), ("Mean μ", number(3))]
    columns += [("Standard error", number(3)), ("Persistence ρ", number(2)), ("p of ρ", P_VALUE)]
    columns += [("Volatility", number(3)), ("Correlation with index", number(2))]
    period = formats.span(process.years)
    note = "A persistence of zero is white noise. The p-value tests it on that sex alone."
    found.show("process", Table(f"The stochastic factors' process, {period}.", columns, rows, note))
    found.show("yearly", _yearly(process))
    return found


def _yearly(process: FactorProcess) -> Chart:
    chart = Chart(
        "The stochastic factor of each year, and its forecast under the estimated process.",
        "Yearly factors as points, then a forecast with its interval, by sex.",
        YEAR,
        Axis("Factor β", number(2)),
    )
    ahead = np.arange(1, _YEARS_AHEAD + 1)
    start, years = process.start(int(process.years[-1])), process.years[-1] + ahead
    for n, sex in enumerate(process.sexes):
        decay: Floats = process.persistence[n] ** (ahead - 1)
        central = process.mean[n] + start[n] * process.persistence[n] * decay
        half = DEVIATIONS_95 * process.innovations.deviation[n] * np.sqrt(np.cumsum(decay**2))
        panel = chart.panel_for(sex)
        panel.points(process.years, process.history[n], "Yearly estimate", 3)
        panel.band(years, central - half, central + half, "95% interval")
        panel.line(years, central, "Forecast", 0)
    return chart

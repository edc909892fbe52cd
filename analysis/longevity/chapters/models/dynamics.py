"""The fitted processes of a model's indices and cohort effect."""

from __future__ import annotations

import math

from longevity.exhibits import formats
from longevity.exhibits.formats import PEOPLE, TEXT, number
from longevity.exhibits.tables import Cell, Table, Value
from longevity.models.specification import index_name
from longevity.projection.description import Processes
from longevity.series import arima
from longevity.series.joint import Process


def processes(own: Processes, caption: str) -> Table:
    """A row for each sex and factor."""
    indices, rows = own.indices, []
    for s, sex in enumerate(own.sexes):
        lead: list[Value | Cell] = [PEOPLE[sex].capitalize()]
        for k in range(indices):
            other = (len(own.sexes) - 1 - s) * indices + k
            rows.append([*lead, index_name(k), *_cells(own.period, s * indices + k, other)])
        if own.cohort:
            rows.append([*lead, "γ", *_cells(own.cohort, s, len(own.sexes) - 1 - s)])
    columns = [
        ("Sex", TEXT),
        ("Factor", TEXT),
        ("Process", TEXT),
        ("Constant", number(4)),
        ("Standard error", number(4)),
        ("First AR term", number(3)),
        ("Standard error", number(3)),
        ("Volatility", number(4)),
        ("Correlation of the sexes", number(2)),
    ]
    note = (
        "The constant of a random walk, ARIMA(0,1,0), is its drift. Volatility and correlation "
        f"are those of the innovations. An AR(1) term is held at {arima.LARGEST_ROOT} at most."
    )
    return Table(caption, columns, rows, note, grouped=1)


def _cells(process: Process, series: int, other: int) -> list[Value | Cell]:
    order, sd = process.orders[series], process.sd[0]
    small = number(max(1 - math.floor(math.log10(sd[series] or 1.0)), 0) + 1)
    values, errors = process.coefficients[0, series], process.standard_errors[series]
    correlation = formats.share(process.covariance[0, series, other], sd[series] * sd[other])
    return [
        str(order),
        *(Cell(figures[0] if order.free[0] else None, small) for figures in (values, errors)),
        *(figures[1] if order.p else None for figures in (values, errors)),
        Cell(sd[series], small),
        None if other == series else correlation,
    ]

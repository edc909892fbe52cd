"""Survivor bonds at three prices, and what one price for all classes does."""

from __future__ import annotations

from functools import partial

import numpy as np

from longevity.chapters.groups.fit import class_labels
from longevity.core.arrays import Floats
from longevity.core.quantiles import Estimate, thin_tail_warning
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import CHANGE, COUNT, PEOPLE, PLAIN, TEXT, Format, percent
from longevity.exhibits.tables import Table, Value
from longevity.pricing.bonds import BondPrices, cross_subsidy, margins, margins_apart
from longevity.pricing.cost_of_capital import PRICES

_NAMES = ("Best estimate", "EIOPA", "Time-consistent")
_MATURITY = Axis("Maturity in years", PLAIN)
_PRICE, _SMALL = Format(1, scale=1e-3), Format(3, scale=1e-3)
"""Prices for one life, printed for a thousand."""


def whole(priced: BondPrices) -> Findings:
    """The three prices of the whole cohort, by maturity."""
    found, bonds = Findings(), priced.bonds
    found.phrase("cohort", f"{PEOPLE[bonds.sex]} aged {bonds.age}")
    found.phrase("longest", formats.counted(bonds.maturities[-1], "year"))
    found.phrase("paths", COUNT(priced.paths))
    found.phrase("confidence", formats.percent_text(bonds.confidence))
    found.phrase("cost", formats.percent_text(bonds.cost_of_capital))
    found.flag("classes", priced.names)
    found.flag("intervals", len(priced.replicates) > 1)
    found.warn(
        thin_tail_warning(priced.paths, bonds.confidence, "each year's change in a bond's value")
    )
    prices, error = priced.prices[:, -1], priced.error(margins)[:, -1]
    margin = margins(priced.prices)[:, -1]
    price_error = priced.error()[:, -1]
    for name, price in zip(PRICES, map(Estimate, prices[:, -1], price_error[:, -1]), strict=True):
        found.result(f"bond.{name}", price, _PRICE)
    for name, extra in zip(PRICES[1:], map(Estimate, margin[:, -1], error[:, -1]), strict=True):
        found.result(f"margin.{name}", extra, _SMALL)
    found.phrase("loading", percent(1)(margin[1, -1] / prices[0, -1]))
    columns = [("Maturity (years)", TEXT), *((name, _PRICE) for name in _NAMES)]
    columns += [("Margin, EIOPA", _SMALL), ("Margin, time-consistent", _SMALL)]
    values, errors = np.vstack([prices, margin]).T, np.vstack([price_error, error]).T
    rows: list[list[Value]] = [
        [str(term), *map(Estimate, values[k], errors[k])] for k, term in enumerate(bonds.maturities)
    ]
    caption = f"Prices of a survivor bond on {PEOPLE[bonds.sex]} aged {bonds.age}, per 1,000 lives."
    found.show("bonds", Table(caption, columns, rows))
    found.show("margins", _margins(priced))
    _export(priced, found)
    return found


def by_class(priced: BondPrices) -> Findings:
    """The classes' prices, their cross-subsidies, and their margins against the whole's."""
    found = Findings()
    subsidy = cross_subsidy(priced.prices)[-1, :, -1]
    for name, position in (("payer", subsidy.argmax()), ("gainer", subsidy.argmin())):
        found.phrase(f"{name}.name", _labels(priced)[position])
        found.result(f"{name}.share", abs(subsidy[position]), percent(1))
    found.phrase("replicates", COUNT(len(priced.replicates)))
    found.show("classes", _classes(priced))
    found.show("subsidy", _subsidy(priced))

    apart, together = margins_apart(priced.shares, priced.prices), margins(priced.prices)[:, -1]
    saving = partial(_saving, priced.shares)
    saved, error = saving(priced.prices), priced.error(saving)
    rows: list[list[Value]] = [
        [name, str(term), apart[n, k], together[n, k], Estimate(saved[n, k], error[n, k])]
        for n, name in enumerate(_NAMES[1:])
        for k, term in enumerate(priced.bonds.maturities)
    ]
    columns = [("Margin", TEXT), ("Maturity", TEXT), ("Classes apart", _SMALL)]
    columns += [("All together", _SMALL), ("Saved by pooling", percent(2))]
    caption = "The classes' margins together against that of the whole cohort, per 1,000 lives."
    found.show("pooling", Table(caption, columns, rows, grouped=1))
    gap = percent(2)(Estimate(abs(saved[1, -1]), error[1, -1]))
    found.phrase("saving", f"{gap} {'below' if saved[1, -1] >= 0 else 'above'}")
    return found


def _saving(shares: Floats, prices: Floats) -> Floats:
    apart = margins_apart(shares, prices)
    kept = np.divide(margins(prices)[:, -1], apart, out=np.ones_like(apart), where=apart > 1e-12)
    return np.asarray(1.0 - kept)


def _labels(priced: BondPrices) -> list[str]:
    return class_labels(priced.names) if priced.names else ["Whole cohort"]


def _margins(priced: BondPrices) -> Chart:
    chart = Chart(
        "The two margins as a share of the best estimate, by maturity.",
        "EIOPA's and the time-consistent margin against maturity, in a panel each.",
        _MATURITY,
        Axis("Margin", percent()),
    )
    terms = priced.bonds.maturities
    for name, shares in zip(_NAMES[1:], margins(priced.prices) / priced.prices[0], strict=True):
        panel = chart.panel(name)
        for label, row in zip(_labels(priced), shares, strict=True):
            (panel.line if len(terms) > 1 else panel.points)(terms, row, label)
    return chart


def _classes(priced: BondPrices) -> Table:
    terms, bounds = priced.bonds.maturities, priced.interval()[:, -1]
    subsidy = [*cross_subsidy(priced.prices)[-1], [None] * len(terms)]
    shares = [*priced.shares, 1.0]
    rows = [
        [str(terms[k]), label, shares[g], *priced.prices[:, g, k], *bounds[:, g, k], subsidy[g][k]]
        for k in sorted({(len(terms) - 1) // 2, len(terms) - 1})
        for g, label in enumerate(_labels(priced))
    ]
    columns = [("Maturity", TEXT), ("Class", TEXT), ("Lives", percent(0))]
    columns += [(name, _PRICE) for name in (*_NAMES, "Lower 95%", "Upper 95%")]
    columns += [("Overpaid at one price", CHANGE)]
    note = "The bootstrap interval and the last column are those of the time-consistent price."
    return Table(
        "Prices of the survivor bond by class, per 1,000 lives.", columns, rows, note, grouped=1
    )


def _subsidy(priced: BondPrices) -> Chart:
    banded = len(priced.replicates) > 1
    chart = Chart(
        "What each class overpays at one price for all, as a share of its own time-consistent "
        f"price{', with 95% bootstrap intervals' if banded else ''}.",
        "The cross-subsidy of each class against maturity.",
        _MATURITY,
        Axis("Overpaid", percent(signed=True)),
        columns=1,
        height=2.1,
    )
    panel, terms = chart.panel(), priced.bonds.maturities
    panel.rule(y=0.0)
    subsidy, (lower, upper) = (
        cross_subsidy(priced.prices)[-1],
        priced.interval(cross_subsidy)[:, -1],
    )
    for g, name in enumerate(_labels(priced)[:-1]):
        if banded:
            panel.band(terms, lower[g], upper[g], name, g)
        (panel.line if len(terms) > 1 else panel.points)(terms, subsidy[g], name, g)
    return chart


def _export(priced: BondPrices, found: Findings) -> None:
    figures = np.stack([priced.prices, priced.error(), *priced.interval()], axis=-1)
    rows: list[list[object]] = [
        [price, label, term, *(float(v) if np.isfinite(v) else None for v in figures[n, g, k])]
        for n, price in enumerate(PRICES)
        for g, label in enumerate(_labels(priced))
        for k, term in enumerate(priced.bonds.maturities)
    ]
    header = ["price", "class", "maturity", "value", "monte_carlo_error", "lower_95", "upper_95"]
    found.export("all-bonds", header, rows)

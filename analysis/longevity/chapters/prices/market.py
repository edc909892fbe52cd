"""q-forwards, the market prices of risk, and the portfolio's risk-neutral value."""

from __future__ import annotations

import numpy as np

from longevity.chapters.models.names import in_words
from longevity.core.arrays import Sex
from longevity.core.quantiles import Estimate
from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import PEOPLE, TEXT, number, percent, share
from longevity.exhibits.money import Money
from longevity.exhibits.tables import Table, Value
from longevity.models.likelihood_fit import ModelFit
from longevity.pricing.calibration import METHODS, Calibration, Method
from longevity.pricing.risk_neutral import MarketValues

_METHODS: dict[Method, str] = {"exact": "Exact", "least_squares": "Least squares"}
_FACTORS = {"k1": "Level κ₁", "k2": "Slope κ₂", "k3": "Younger ages κ₃", "gamma": "Cohort γ"}
_HIGH_PRICE = 2.0


def scope(*, calibrated: bool, valued: bool, failure: str | None, experience: bool) -> Findings:
    """Which parts the chapter has. `failure` says why Plat's model could not be fitted."""
    found = Findings()
    found.flag("market", calibrated)
    found.flag("valued", valued)
    found.flag("unquoted", not calibrated and not failure)
    found.flag("failed", failure)
    found.flag("experience", experience)
    found.phrase("basis", "portfolio" if experience else "population")
    if failure:
        found.warn(
            f"There is no risk-neutral value, since Plat's model failed. {in_words(failure)}"
        )
    return found


def quotes(
    calibration: Calibration, fit: ModelFit, sharpe_ratio: float | None, *, illustrative: bool
) -> Findings:
    """The quotes, their prices of risk, and what the scenarios give back."""
    found, counts = Findings(), fit.counts
    found.flag("made_up", illustrative)
    found.flag("by_formula", sharpe_ratio is not None)
    found.phrase("source", "illustrative" if illustrative else "our")
    found.result("quotes", "illustrative" if illustrative else "given")
    found.phrase("sharpe_ratio", f"{sharpe_ratio or 0:g}")
    found.phrase("fitted_ages", formats.span(counts.ages))
    found.phrase("fitted_years", formats.span(counts.years))
    lead = "Illustrative" if illustrative else "Our"
    rows: list[list[Value]] = [
        [
            PEOPLE[quote.sex].capitalize(),
            str(quote.maturity),
            f"{quote.age}{' †' if calibration.met[n] else ''}",
            calibration.expected[n],
            quote.rate,
            calibration.h[n],
            *(
                Estimate(
                    calibration.repriced[method][n] / quote.rate - 1.0,
                    calibration.errors[method][n] / quote.rate,
                )
                for method in METHODS
            ),
        ]
        for n, quote in enumerate(calibration.quotes)
    ]
    columns = [("Sex", TEXT), ("Maturity", TEXT), ("Age", TEXT), ("Expected", percent(3))]
    columns += [("Forward", percent(3)), ("Loading h", number(3))]
    columns += [(f"Gap, {name.lower()}", percent(2, signed=True)) for name in _METHODS.values()]
    note = (
        "A gap is the mean simulated risk-neutral rate over the forward rate, less one. The exact "
        "solution rests on the quotes marked †."
    )
    caption = f"{lead} q-forward rates, and how closely the risk-neutral scenarios reprice them."
    found.show("forwards", Table(caption, columns, rows, note, grouped=2))
    found.show("risk", _prices_of_risk(calibration, counts.sexes, illustrative, found))
    return found


def _prices_of_risk(
    calibration: Calibration, sexes: tuple[Sex, ...], illustrative: bool, found: Findings
) -> Table:
    rows: list[list[Value]] = []
    for sex in sexes:
        if sex not in calibration.prices["exact"]:
            found.warn(f"There is no q-forward on {PEOPLE[sex]}: their risk has no price.")
            continue
        for method, name in _METHODS.items():
            prices = calibration.prices[method][sex]
            rows.append([PEOPLE[sex].capitalize(), name, *prices])
            if (highest := np.abs(prices).max()) > _HIGH_PRICE:
                found.warn(
                    f"The {name.lower()} solution has a market price of risk of {highest:.1f} "
                    f"standard deviations a year for {PEOPLE[sex]}. Check that the quotes fit the "
                    "model's expected rates before using the risk-neutral value."
                )
    columns = [("Sex", TEXT), ("Solution", TEXT)]
    columns += [(_FACTORS[factor], number(3)) for factor in calibration.factors]
    caption = f"{'Illustrative market' if illustrative else 'Market'} prices of risk."
    return Table(caption, columns, rows, "They are in standard deviations a year.", grouped=1)


def annuities(values: MarketValues, currency: str, *, illustrative: bool) -> Findings:
    """The portfolio's value under each measure."""
    found, real = Findings(), values.real_world
    money = Money.of(currency, real.value)
    neutral, premium = values.risk_neutral["least_squares"], values.premium["least_squares"]
    for name, figure in (("real_world", real), ("risk_neutral", neutral), ("premium", premium)):
        found.result(f"annuities.{name}", figure, money.prose)
    found.phrase("premium_share", percent(1)(share(premium.value, real.value)))
    rows: list[list[Value]] = [["Real world", real, None, None]]
    for method, name in _METHODS.items():
        value, excess = values.risk_neutral[method], values.premium[method]
        part = share(excess.value, real.value)
        rows.append([f"Risk-neutral, {name.lower()}", value, excess, part])
    columns = [("Scenarios", TEXT), ("Value", money.column), ("Premium", money.column)]
    columns += [("Share of value", percent(1))]
    source = "illustrative" if illustrative else "our"
    caption = f"Our pensions on Plat's model, priced from {source} quotes."
    found.show("annuities", Table(caption, columns, rows))
    return found

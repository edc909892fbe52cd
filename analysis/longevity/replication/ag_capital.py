"""The AG's run-off and one-year figures for its average model portfolios."""

import csv
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from longevity.capital.aiming import Target
from longevity.capital.one_year import learnt, one_year_scenarios
from longevity.capital.run_off_model import run_off_scenarios
from longevity.capital.scenarios import Scenarios
from longevity.capital.simulated import Request, simulated_capital
from longevity.core.arrays import SEXES
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio
from longevity.core.terms import Terms
from longevity.replication.ag_tables import TO_2018, edition, fitted, populations, projected
from longevity.replication.task import KnownDifference, Replication

TERMS = Terms(retirement_age=65, timing="average", partner="dutch", partner_age_gap=3)
_SEED, _SCENARIOS = 2018, 10_000
_RATES = (3, 1)


def portfolios() -> dict[str, Portfolio]:
    """Prognosetafel AG2018, tables B2 and B3, by the members' sex and the kind of pension."""
    with (Path(__file__).parent / "ag_portfolios.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    found = {}
    for sex, other in zip(SEXES, SEXES[::-1], strict=True):
        age, old_age, latent, in_payment = (
            np.array([float(row[name]) for row in rows if row["member_sex"] == sex])
            for name in ("age", "old_age", "partner_latent", "partner_in_payment")
        )
        for kind, own, partners in (("old_age", 1, 0), ("partners", 0, 1), ("both", 1, 1)):
            found[f"{sex}.{kind}"] = Portfolio.of(
                np.repeat([sex, other], len(age)),
                np.tile(age, 2),
                np.concatenate([own * old_age, partners * in_payment]),
                partner_amount=np.concatenate([partners * latent, 0 * latent]),
                retirement_age=np.repeat([TERMS.retirement_age, 0], len(age)),
            )
    return found


def run_off(folder: Path, scenarios: int = _SCENARIOS) -> dict[str, float]:
    """AG2016, tables 12 and 13."""
    model, counts = edition("ag2016"), populations(folder / TO_2018)
    projection = projected(model, fitted(model, counts["NL"], counts["EU14"]), scenarios, _SEED)
    return dict(_figures("ag.run_off", run_off_scenarios(projection, 2016, scenarios, _target())))


def one_year(folder: Path, scenarios: int = _SCENARIOS) -> dict[str, float]:
    """AG2018, tables 9.3 and 9.4."""
    model, counts = edition("ag2018"), populations(folder / TO_2018)
    windows = fitted(model, counts["NL"], counts["EU14"])
    projection = projected(model, windows)
    refits = learnt(windows, projection, 2018, scenarios, _SEED, _target())
    revised = one_year_scenarios(refits, projection, 2018)
    return dict(_figures("ag.one_year", revised))


def _target() -> Target:
    first, *others = portfolios().values()
    return Target(first, TERMS, others=tuple(others))


def _figures(stem: str, scenarios: Scenarios) -> Iterator[tuple[str, float]]:
    """The standard deviation and the 99.5% quantile, in percent of the best estimate."""
    named: Mapping[str, Portfolio] = portfolios()
    requests = [Request(list(named.values()), Curve.flat(rate / 100), dates=1) for rate in _RATES]
    names = (f"{stem}.{rate}.{name}" for rate in _RATES for name in named)
    for name, found in zip(names, simulated_capital(scenarios, requests, TERMS), strict=True):
        yield f"{name}.sd", 100 * found.standard_deviation / found.bel
        yield f"{name}.quantile", 100 + 100 * found.scr.value / found.bel


REPLICATIONS = (
    Replication(("ag.run_off.*",), (TO_2018,), run_off),
    Replication(("ag.one_year.*",), (TO_2018,), one_year),
)
KNOWN_DIFFERENCES = (
    KnownDifference(
        "Actuarieel Genootschap 2016, tables 12 and 13",
        "The model portfolios",
        "We value those of AG2018, on a later release of the data than AG2016 had.",
    ),
    KnownDifference(
        "Actuarieel Genootschap 2018, table 9.3",
        "One-year quantile of the partners' pensions of women",
        "We find 103.8%, against 103.1%. The tail is set by refits "
        "in which the women's AR term passes 1, so it is sensitive to the data: with Europe to "
        "2017, one year past the edition's window, we find 103.1%.",
    ),
)

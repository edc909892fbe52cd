"""Whether the Monte Carlo errors of the simulated capital are true, on the example.

    python -m benchmarks.errors [seeds] [rows] [plain]

`seeds` repeats both SCRs and their risk margins on 30 seeds, and `rows` does so for rows of the
tables of models and sensitivities. `plain` takes the former from a million equally likely paths,
with no weights, pairs or aim. It all takes about a quarter of an hour of one core, so it is not
among the benchmarks that run by default.
"""

import datetime
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline

import longevity
from longevity.api.arguments import section
from longevity.api.projection import Projected
from longevity.capital.individual import DeathDraws, Members
from longevity.capital.precision import Multiples
from longevity.capital.scenarios import Scenarios
from longevity.capital.sensitivities import CaseValuer, sensitivities
from longevity.capital.sensitivity_cases import Mortality
from longevity.capital.simulated import Request, simulated_capital
from longevity.core.arrays import Floats
from longevity.core.blocks import split
from longevity.core.quantiles import CONFIDENCE, Estimate, quantile
from longevity.pipeline.resources import EXAMPLE
from longevity.study.settings.capital import CapitalSettings
from longevity.study.settings.models import ModelSettings
from longevity.valuation.margin import margin_weights
from longevity.valuation.scenario_values import Liabilities

SEEDS, PLAIN_PATHS, PLAIN_AT_FUTURE_DATES, STEP = 30, 1_000_000, 128_000, 5
LEVELS = 0.001, 0.01, 0.1, 0.25, 0.75, 0.9, 0.99, 0.999
DAY, REGIME = datetime.date(2012, 6, 30), "eu-2016"
TERMS = longevity.Terms(frequency=12, timing="advance")
COUNTS = longevity.read_population(EXAMPLE / "population.csv")
COUNTS = COUNTS.select(years=(int(COUNTS.years[0]), DAY.year - 1))
EXPERIENCE = longevity.read_experience(EXAMPLE / "experience.csv")
PORTFOLIO = longevity.read_portfolio(EXAMPLE / "portfolio.csv", DAY)
CURVE = longevity.read_curve(EXAMPLE / "curve.csv")
METHODS = {
    "One-year": partial(longevity.one_year_var, own_deaths=True, year=DAY, terms=TERMS),
    "Run-off": partial(longevity.run_off_var, year=DAY, terms=TERMS),
}


def projected(seed: int, **settings: object) -> Projected:
    """The portfolio's projection."""
    national = longevity.project(COUNTS, seed=seed, horizon=90, **settings)
    return longevity.apply_experience(national, EXPERIENCE)


def headline(seed: int) -> Iterator[tuple[str, Estimate]]:
    """The report's figures at the default sizes."""
    projection = projected(seed)
    for name, method in METHODS.items():
        var = method(PORTFOLIO, projection, CURVE, seed=seed)
        scenarios = var.ahead(projection, projection.windows, DAY.year, seed)
        (ahead,) = simulated_capital(scenarios, [Request([PORTFOLIO], CURVE, step=STEP)], var.terms)
        capital = var.followed_by(ahead, None)
        yield f"{name} SCR", capital.scr
        yield f"{name} risk margin", capital.risk_margin(CURVE, REGIME)
        yield f"{name} standard deviation", Estimate(capital.standard_deviation, np.nan)
        for level, value in zip(LEVELS, capital.percentiles(LEVELS), strict=True):
            yield f"{name} loss at {level:.1%}", Estimate(value, np.nan)


def compared(seed: int, model: str, ages: tuple[int, int]) -> Estimate:
    """A model's run-off SCR on its own bootstrap, enlarged as in the table of models."""
    sizes, times, start = section(ModelSettings, {}), Multiples(), [int(COUNTS.years[0])]
    members = PORTFOLIO.subset(PORTFOLIO.age >= ages[0] + TERMS.partner_age_gap)
    while True:
        sets = dict.fromkeys(("bootstraps", "likelihood_bootstraps"), sizes.bootstraps * times.sets)
        own = {"paths": sizes.paths * times.paths, "start_years": start, **sets}
        projection = projected(seed, model=model, ages=ages, jump_off="fitted", **own)
        paths = sizes.capital_paths * times.capital_paths
        capital = METHODS["Run-off"](members, projection, CURVE, scenarios=paths).capital
        needed = times.needed(capital.figures[0], sizes.precision, sizes.most_enlarged)
        if needed == times:
            return capital.scr
        times = needed


def rows(seed: int) -> Iterator[tuple[str, Estimate]]:
    """Three models and a sensitivity, at the tables' default sizes."""
    for model, ages in (("lee-carter", (0, 98)), ("cbd", (10, 98)), ("m7", (60, 98))):
        yield f"Run-off SCR under {model}", compared(seed, model, ages)
    paths = section(CapitalSettings, {}).sensitivity_paths
    national = longevity.project(COUNTS, seed=seed, horizon=90, paths=paths)
    study = longevity.apply_experience(national, EXPERIENCE)
    other = longevity.project(COUNTS, seed=seed, horizon=90, ages=(0, 90))
    assert study.windows and other.windows
    parts = Mortality(study, national, study.windows, paths)
    one, off = (
        each(PORTFOLIO, study, CURVE, seed=seed, scenarios=paths) for each in METHODS.values()
    )
    rules = DAY.year, one.terms, REGIME, 0.2, CONFIDENCE
    valuer = CaseValuer(PORTFOLIO, *rules, paths, off.scenarios.tilt, one.refits, seed)
    cases = [parts.refitted("", "", other, other.windows)]
    (change,), _ = sensitivities(cases, valuer, study.best_estimate, CURVE, parts.own)
    for name, figure in (("One-year", change.one_year_scr), ("Run-off", change.run_off_scr)):
        assert figure
        yield f"{name} SCR on ages 0-90, over the study's", replace(figure, value=1 + figure.value)


def over_seeds(figures: Callable[[int], Iterator[tuple[str, Estimate]]]) -> None:
    """Print each figure's mean, its spread over the seeds, and the errors that were reported."""
    runs = [dict(figures(seed)) for seed in range(1, SEEDS + 1)]
    print("| Figure | Mean | Spread | Reported error | Largest |\n|---|--:|--:|--:|--:|")
    for name in runs[0]:
        values, errors = np.array([(run[name].value, run[name].error) for run in runs]).T
        mean, spread = values.mean(), values.std(ddof=1)
        shares = np.array([spread, np.sqrt(np.mean(errors**2)), errors.max()]) / abs(mean)
        cells = " | ".join("" if np.isnan(share) else f"{share:.2%}" for share in shares)
        print(f"| {name} | {mean:.5g} ± {spread / SEEDS**0.5:.2g} | {cells} |", flush=True)


def plain_values(
    own: Scenarios, due: Liabilities, members: Members | None
) -> Iterator[tuple[Floats, Floats]]:
    """For each block, the values [date, path] and the losses from who dies."""
    (centre, best), draws = own.anchors(due.years), members and DeathDraws(members)
    dated, today = (due.around(centre, best, range(0, n, STEP)) for n in (due.years, 1))
    for block in split(PLAIN_PATHS, 64, seed=0):
        forces, deaths = own.forces(block, due.years), np.zeros(block.size)
        values = (dated if block.start < PLAIN_AT_FUTURE_DATES else today).values(forces)[0]
        if members and draws:
            first = forces[:, :, :2] * (best / centre)[:, :, :2, None]
            dying = -np.expm1(-np.tensordot(members.exposure, first, 3))
            deaths = draws.losses(dying, block.generator("members"))
        yield values, deaths


def plain() -> None:
    """Print the figures of plain simulations, with errors from order statistics and batches."""
    projection = projected(0, paths=20_000)
    print("| Figure | Plain simulation |\n|---|--:|")
    for name, method in METHODS.items():
        var = method(PORTFOLIO, projection, CURVE, scenarios=2)
        own, members = var.scenarios, var.members if var.own_deaths else None
        due = Liabilities.of([PORTFOLIO], own.best, CURVE, own.year, var.terms)
        values, deaths = zip(*plain_values(own, due, members), strict=True)
        today, dated = (
            np.hstack([v[0] for v in values]),
            np.hstack([v for v in values if len(v) > 1]),
        )
        today -= today.mean() if own.from_mean else due.bel[0, 0]
        dated -= dated.mean(axis=1, keepdims=True) if own.from_mean else due.bel[0, ::STEP, None]
        scr = quantile(today + np.hstack(deaths), CONFIDENCE)
        added = (scr.value - quantile(today, CONFIDENCE).value) / due.bel[0, 0]
        margin = plain_margin(dated, due.bel[0], added)
        batches = [plain_margin(part, due.bel[0], added) for part in np.split(dated, 20, axis=1)]
        print(f"| {name} SCR | {scr.value:.5g} ± {scr.error:.2g} |")
        print(f"| {name} risk margin | {margin:.5g} ± {np.std(batches, ddof=1) / 20**0.5:.2g} |")
        losses = today + np.hstack(deaths)
        print(f"| {name} standard deviation | {losses.std():.5g} |")
        for level, value in zip(LEVELS, np.quantile(losses, LEVELS), strict=True):
            print(f"| {name} loss at {level:.1%} | {value:.5g} |", flush=True)


def plain_margin(losses: Floats, bel: Floats, added: float) -> float:
    """The margin from `losses` [date, path], with the share `added` of each date's `bel`."""
    dates = np.flatnonzero(bel[::STEP] > 1e-3 * bel[0])
    shares = np.quantile(losses[dates], CONFIDENCE, axis=1) / bel[dates * STEP] + added
    between = CubicSpline(dates * STEP, shares)(np.minimum(np.arange(len(bel)), dates[-1] * STEP))
    return float(margin_weights(len(bel), CURVE, REGIME) @ (between * bel))


if __name__ == "__main__":
    parts = {
        "seeds": partial(over_seeds, headline),
        "rows": partial(over_seeds, rows),
        "plain": plain,
    }
    for part in sys.argv[1:] or parts:
        parts[part]()

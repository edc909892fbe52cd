"""Backtests and robustness tests."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from longevity.assessment.backtest import Backtest
from longevity.assessment.robustness import Robustness, Trial
from longevity.chapters.models.names import in_words, some_of, title
from longevity.core.arrays import Sex
from longevity.core.quantiles import thin_tail_warning
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart, Panel
from longevity.exhibits.fans import YEAR
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import CHANGE, COUNT, PEOPLE, PLAIN, TEXT, percent
from longevity.exhibits.tables import Table, Value

_RATE = Axis("Death rate", percent(), log=True)
_AGES_DRAWN = 2
_SHARE = percent(0)


def by_error(backtests: Sequence[Backtest]) -> list[Backtest]:
    """The models that made every forecast, from the least error in a year's deaths."""
    complete = [each for each in backtests if each.forecasts and not each.failed]
    return sorted(complete, key=lambda each: each.total_error)


def rolling(
    backtests: Sequence[Backtest],
    sexes: Sequence[Sex],
    origins: Sequence[int],
    horizon: int,
    paths: int,
) -> Findings:
    """Error and coverage of each model."""
    found, ranked = Findings(), by_error(backtests)
    found.flag("backtested", ranked)
    if not ranked:
        return found
    found.warn(thin_tail_warning(paths, 0.975, "each backtest"))
    found.phrase("origins", formats.listing(origins))
    found.phrase("horizon", str(horizon))
    found.phrase("forecasts", COUNT(paths))
    found.result("best_backtest", ranked[0].name)
    found.phrase("best_forecaster", title(ranked[0].name))
    found.phrase("least_error", percent(1)(ranked[0].total_error))
    biases = list(zip(sexes, np.transpose([each.bias_by_sex for each in ranked]), strict=True))
    sides = (f"{some_of(int(sum(b > 0)), len(ranked))} for {PEOPLE[sex]}" for sex, b in biases)
    found.phrase("too_many_deaths", formats.listing(sides))
    found.phrase("its_bias", formats.listing(f"{CHANGE(b[0])} for {PEOPLE[s]}" for s, b in biases))
    coverage = [each.total_coverage for each in ranked]
    found.phrase("coverage", formats.interval(min(coverage), max(coverage), _SHARE))
    rows: list[list[Value]] = []
    for each in [*ranked, *(each for each in backtests if each not in ranked)]:
        figures: list[Value] = [None] * (4 + len(sexes))
        if each.forecasts:
            errors = [*each.bias_by_sex, each.total_error, each.cell_error]
            figures = [*errors, each.total_coverage, each.cell_coverage]
        if each in ranked:
            found.result(f"backtest.{each.name}.error", each.total_error, percent(1))
            found.result(f"backtest.{each.name}.coverage", each.total_coverage, _SHARE)
        rows.append([title(each.name), f"{len(each.forecasts)} of {len(origins)}", *figures])
    columns = [
        ("Model", TEXT),
        ("Origins fitted", TEXT),
        *((f"Bias, {PEOPLE[sex]}", CHANGE) for sex in sexes),
        ("Error, years", percent(1)),
        ("Error, cells", percent(1)),
        ("Coverage, years", _SHARE),
        ("Coverage, cells", _SHARE),
    ]
    note = (
        "A positive bias means that more deaths were forecast than occurred. Errors are mean "
        "absolute ones. A model that failed from some origin comes last, and cannot be compared."
    )
    found.show("backtests", Table("Rolling-origin backtests, best first.", columns, rows, note))
    return found


def robustness(tests: Robustness, sexes: Sequence[Sex], name: str) -> Findings:
    """Plat's three trials of the model `name`."""
    found, base = Findings(), tests.base
    trials = {
        "Recent years only": tests.recent_fit,
        "Recent processes only": tests.recent_processes,
    }
    for key, trial in zip(
        ("recent", "process", "early"), (*trials.values(), tests.backtest), strict=True
    ):
        found.phrase(f"{key}_years", formats.span(trial.fitted))
    failures = [trial for trial in (*trials.values(), tests.backtest) if trial.failure]
    found.flag("trial_failed", failures)
    found.phrase(
        "trial_failures",
        " ".join(f"On {formats.span(each.fitted)}: {in_words(each.failure)}" for each in failures),
    )
    trials = {label: trial for label, trial in trials.items() if not trial.failure}
    medians = [trial.rates[1, ..., -1] for trial in trials.values()]
    inside = [(base.rates[0, ..., -1] <= m) & (m <= base.rates[2, ..., -1]) for m in medians]
    found.phrase("medians_inside", some_of(int(np.sum(inside)), np.size(inside)))
    found.flag("tried", trials)
    found.phrase("base_pace", _pace(base))
    found.phrase("trial_paces", formats.listing(map(_pace, trials.values())))
    found.phrase("robust_ages", formats.listing(tests.ages))
    found.phrase("robust_until", PLAIN(base.years[-1]))
    found.phrase("bound_error", percent(0)(np.max(base.errors / base.rates)))

    years = np.arange(base.fitted[0], base.fitted[1] + 1)
    chart = Chart(
        f"Robustness and backtest of {title(name)}: medians and 90% intervals.",
        "Observed and projected death rates on a log scale by year, a panel for each sex and age.",
        YEAR,
        _RATE,
        columns=len(sexes),
        height=1.6,
        share_y=False,
    )
    for a, age in list(enumerate(tests.ages))[-_AGES_DRAWN:]:
        for s, sex in enumerate(sexes):
            panel = chart.panel(f"{PEOPLE[sex].capitalize()} aged {age}")
            seen = tests.observed[s, a]
            panel.points(years, np.where(seen > 0, seen, np.nan), "Observed", 3)
            _fan(panel, base, s, a, "All years", 0)
            if not tests.backtest.failure:
                _fan(panel, tests.backtest, s, a, "Backtest", 4)
            for style, (label, trial) in enumerate(trials.items(), start=1):
                for line in trial.rates[:, s, a]:
                    panel.line(trial.years, line, label, style)
    found.show("robustness", chart)
    return found


def _pace(trial: Trial) -> str:
    """The yearly fall of the trial's medians, on average over the sexes and ages."""
    first, last = np.log(trial.rates[1][..., [0, -1]]).mean(axis=(0, 1))
    return percent(1)((first - last) / max(len(trial.years) - 1, 1))


def _fan(panel: Panel, trial: Trial, s: int, a: int, label: str, style: int) -> None:
    lower, median, upper = trial.rates[:, s, a]
    panel.band(trial.years, lower, upper, label, style)
    panel.line(trial.years, median, label, style)

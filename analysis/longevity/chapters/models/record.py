"""The record of the very projection that sets the capital, beside that of the thesis's model."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from longevity.assessment import revisions, scores
from longevity.assessment.revisions import Revision
from longevity.assessment.scores import Scorecard, Scored
from longevity.chapters.models.names import in_words, some_of, title
from longevity.core.arrays import runs
from longevity.core.quantiles import thin_tail_warning
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import YEAR
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import CHANGE, COUNT, PEOPLE, TEXT, number, percent
from longevity.exhibits.tables import Table, Value

_SHARE, _SCORE, _BIAS = percent(0), number(3, "years"), number(2, "years", signed=True)
_LEAST_COVERAGE, _MOST_SPREAD, _FEWEST_YEARS = 0.75, 1.4, 10
_KEYS = ("own", "thesis")


class Record(Protocol):
    """What `longevity.backtest` gives."""

    @property
    def model(self) -> str: ...
    @property
    def forecasts(self) -> tuple[Scored, ...]: ...
    @property
    def revisions(self) -> tuple[Revision, ...]: ...
    @property
    def failed(self) -> tuple[scores.Failure, ...]: ...


def failures(records: Sequence[Record], *, published: bool = False) -> Findings:
    """The years from which the study's projection, or the thesis's, could not be made.

    `published` parameters have seen the later years, so the records rest on our own fit.
    """
    found = Findings()
    found.flag("published_parameters", published)
    texts = [
        f"{title(each.model)} could not be projected from "
        f"{in_words(runs(sorted({failure.origin for failure in each.failed})))}. "
        f"{in_words(each.failed[0].reason)}"
        for each in records
        if each.failed
    ]
    found.flag("record_failed", texts)
    found.phrase("record_failures", " ".join(texts))
    if records and records[0].failed:
        found.warn(f"The study's projection is not fully backtested. {texts[0]}")
    return found


def forecasts(records: Sequence[Record], paths: int) -> Findings:
    """Scores by horizon and sex, and each forecast against its outcome. The study's is first."""
    found = Findings()
    own = Scorecard(records[0].forecasts if records else ())
    found.flag("scored", own.forecasts)
    if not own.forecasts:
        return found
    # The comparison is shown only where it rests on the very same forecasts.
    others = [(each.model, Scorecard(each.forecasts).shared_with([own])) for each in records[1:]]
    cards = [(records[0].model, own)]
    cards += [each for each in others if len(each[1].forecasts) == len(own.forecasts)]
    found.flag("scored_thesis", len(cards) > 1)
    size = len(own.forecasts)
    found.warn(thin_tail_warning(paths, 0.975, "each backtest"))
    found.phrase("scored_origins", formats.listing(own.by("origin")))
    found.phrase("scored_paths", COUNT(paths))
    rows: list[list[Value]] = []
    for key, (model, card) in zip(_KEYS, cards, strict=False):
        found.result(f"score.{key}.crps", card.crps, _SCORE)
        for name in ("inside_50", "inside_95", "above"):
            found.result(f"score.{key}.{name}", getattr(card, name), _SHARE)
            found.phrase(f"{key}_{name}", some_of(round(getattr(card, name) * size), size))
        parts = {"All": card}
        parts |= {f"{_ahead(int(h))} ahead": part for h, part in card.by("horizon").items()}
        if len(sexes := card.by("sex")) > 1:
            parts |= {word.capitalize(): sexes[sex] for sex, word in PEOPLE.items()}
        for name, part in parts.items():
            figures = part.crps, part.bias, part.inside_50, part.inside_95, part.above
            rows.append([title(model), name, len(part.forecasts), *figures])
    columns = [("Model", TEXT), ("Forecasts", TEXT), ("Number", COUNT)]
    columns += [("CRPS", _SCORE), ("Bias", _BIAS)]
    columns += [("Inside 50%", _SHARE), ("Inside 95%", _SHARE), ("Above 99.5%", _SHARE)]
    caption = "Forecasts of the years lived between 65 and 90, against what followed."
    note = "A lower CRPS is better. A positive bias means that people lived longer than forecast."
    found.show("scores", Table(caption, columns, rows, note, grouped=1))
    found.show("forecasts", _forecast_chart(cards))
    if own.inside_95 < _LEAST_COVERAGE or round(own.above * size) > 1:
        found.warn(
            f"The projection that sets the capital ({title(records[0].model)}) forecasts this "
            f"population's past badly. Its 95% interval held {found.phrases['own_inside_95']} "
            f"outcomes tested, and {found.phrases['own_above']} lay above its 99.5% quantile."
        )
    return found


def one_year(records: Sequence[Record], *, portfolio: bool) -> Findings:
    """Each past year's real revision of the best estimate against the modelled loss."""
    found = Findings()
    own = records[0].revisions if records else ()
    found.flag("revised", len(own) > 1)
    if len(own) < 2:
        return found
    years = [each.origin + 1 for each in own]
    shown = [(records[0].model, own)]
    for other in records[1:]:
        same = tuple(each for each in other.revisions if each.origin + 1 in years)
        shown += [(other.model, same)] * (len(same) == len(own))
    found.flag("revised_thesis", len(shown) > 1)
    found.flag("revised_portfolio", portfolio)
    found.phrase("revised_years", formats.span(years))
    found.phrase("spread_error", _SHARE((2.0 * (len(own) - 1)) ** -0.5))
    chart = Chart(
        "Each year's real revision of the best estimate, and the loss that the model allowed for.",
        "By year, the real loss as points, within a band of two modelled standard deviations and "
        "under a line for the modelled 99.5% quantile.",
        YEAR,
        Axis("Loss over BEL", CHANGE),
        columns=len(shown),
    )
    for key, (model, each) in zip(_KEYS, shown, strict=False):
        figures = np.array([(r.loss, r.standard_deviation, r.scr, r.bel) for r in each]).T
        loss, deviation, scr = figures[:3] / figures[3]
        found.result(f"revisions.{key}.spread", revisions.spread(each), number(2))
        found.result(f"revisions.{key}.mean", float(loss.mean()), percent(2, signed=True))
        found.result(f"revisions.{key}.exceeded", int(np.sum(loss > scr)), COUNT)
        found.phrase(f"{key}_exceeded", some_of(int(np.sum(loss > scr)), len(each)))
        panel = chart.panel(title(model))
        panel.band(years, -2.0 * deviation, 2.0 * deviation, "Two standard deviations")
        panel.rule(y=0.0)
        panel.line(years, scr, "99.5% quantile", 1)
        panel.points(years, loss, "Real revision", 3)
    found.show("revisions", chart)
    spread, exceeded = (found.results[f"revisions.own.{name}"] for name in ("spread", "exceeded"))
    if exceeded.value or (len(own) >= _FEWEST_YEARS and float(spread.value) > _MOST_SPREAD):
        found.warn(
            f"The one-year value-at-risk may be too low. Real revisions of the best estimate in "
            f"{formats.span(years)} had {spread.text} times the modelled spread, and passed the "
            f"99.5% quantile in {found.phrases['own_exceeded']} years."
        )
    return found


def _ahead(horizon: int) -> str:
    return f"{horizon} year{'s' * (horizon > 1)}"


def _forecast_chart(cards: Sequence[tuple[str, Scorecard]]) -> Chart:
    sexes = list(dict.fromkeys(each.sex for each in cards[0][1].forecasts))
    cases = [each for each in cards[0][1].forecasts if each.sex == sexes[0]]
    chart = Chart(
        "Years lived between 65 and 90: each forecast's median and 95% interval, less the "
        "outcome. An interval that misses the line missed what happened.",
        "A row for each origin and year forecast, with an interval for each model around a line "
        "at zero.",
        Axis("Forecast less outcome", number(1, "years", signed=True)),
        Axis(""),
        columns=len(sexes),
        height=0.8 + (0.1 + 0.05 * len(cards)) * len(cases),
    )
    for sex in sexes:
        panel = chart.panel_for(sex)
        panel.rule(x=0.0)
        for style, (model, card) in enumerate(cards):
            own = sorted(card.by("sex")[sex].forecasts, key=lambda f: (f.horizon, f.origin))
            names = [f"{each.origin + each.horizon} from {each.origin}" for each in own]
            gaps = ([f.quantile(q) - f.outcome for f in own] for q in (0.5, 0.025, 0.975))
            median, lower, upper = gaps
            panel.ranges(names, median, lower, upper, title(model), style)
    return chart

"""The record of the very projection that sets the capital, beside least-squares Lee-Carter's."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from longevity.assessment import revisions, scores
from longevity.assessment.revisions import Revision
from longevity.assessment.scores import Scorecard, Scored
from longevity.chapters.models.criteria import judge, most_misses, widest_spread
from longevity.chapters.models.names import in_words, some_of, title
from longevity.core.arrays import runs
from longevity.core.quantiles import CONFIDENCE, thin_tail_warning
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import YEAR
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import CHANGE, COUNT, PEOPLE, PLAIN, TEXT, number, percent
from longevity.exhibits.tables import Table, Value

_SHARE, _SCORE, _BIAS = percent(0), number(2, "years"), number(2, "years", signed=True)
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
    """The years from which the study's projection, or the comparison, could not be made.

    `published` parameters have seen the later years, so the records rest on our own fit.
    """
    found = Findings()
    found.flag("published_parameters", published)
    texts = [_by_cause(each) for each in records if each.failed]
    found.flag("record_failed", texts)
    found.phrase("record_failures", " ".join(texts))
    if records and records[0].failed:
        found.warn(f"Our projection is not fully backtested. {texts[0]}")
    return found


def _by_cause(record: Record) -> str:
    """The origins that failed, each with its own cause. Reasons that differ in figures are one."""
    causes: dict[str, list[scores.Failure]] = {}
    for failure in record.failed:
        causes.setdefault(re.sub(r"\d+", "", failure.reason), []).append(failure)
    said: list[str] = []
    for alike in causes.values():
        origins = in_words(runs(sorted({failure.origin for failure in alike})))
        # What an error concludes for a study's own model does not hold for a past year.
        cause = re.sub(r", so this model .*", ".", alike[0].reason)
        lead = "It also lacks a test" if said else f"{title(record.model)} could not be backtested"
        said.append(f"{lead} from {origins}. {in_words(cause)}")
    return " ".join(said)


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
    found.phrase("scored_horizon", formats.counted(max(f.horizon for f in own.forecasts), "year"))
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
    note = (
        "A lower CRPS is better. A positive bias means that people lived longer than forecast. "
        f"Each forecast has {COUNT(paths)} scenarios."
    )
    found.show("scores", Table(caption, columns, rows, note, grouped=1))
    # The page has room for the comparison's total only.
    short = rows[: len(rows) // len(cards) + 1]
    found.show("record", Table(caption, columns, short, note, grouped=1, strong=[0]))
    found.show("forecasts", _forecast_chart(cards))
    _judge_forecasts(found, own)
    return found


def _judge_forecasts(found: Findings, own: Scorecard) -> None:
    size = len(own.forecasts)
    inside, above = round(own.inside_95 * size), round(own.above * size)
    least, most = size - most_misses(size, 0.05), most_misses(size, 1.0 - CONFIDENCE)
    found.phrase("least_inside", str(least))
    found.phrase("most_above", _at_most(most))
    criterion = f"95% intervals hold at least {least} of {size} outcomes"
    seen = f"{inside} of {size}"
    judge(found, "coverage", "Backtest of intervals", criterion, seen, passed=inside >= least)
    criterion = f"{_at_most(most).capitalize()} of {size} outcomes above the 99.5% quantile"
    seen = f"{above} of {size}"
    judge(found, "tail", "Backtest of the costly tail", criterion, seen, passed=above <= most)
    if inside < least or above > most:
        found.warn(
            "Our projection fails a backtest on this population's past. Its 95% interval held "
            f"{some_of(inside, size)} outcomes tested, and {some_of(above, size)} lay above its "
            "99.5% quantile."
        )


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
    found.phrase("revised_count", str(len(own)))
    found.phrase("spread_error", _SHARE((2.0 * (len(own) - 1)) ** -0.5))
    chart = Chart(
        "Each year's real revision of the best estimate, and the loss that the model allowed for.",
        "By year, the real loss as points, within a band of two modelled standard deviations and "
        "under a line for the modelled 99.5% quantile.",
        YEAR,
        Axis("Share of the BEL", CHANGE),
        columns=len(shown),
        height=1.8,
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
    _judge_revisions(found, own)
    return found


def _judge_revisions(found: Findings, own: Sequence[Revision]) -> None:
    size, spread, ratio = len(own), revisions.spread(own), number(2)
    above = sum(each.loss > each.scr for each in own)
    widest, most = widest_spread(size), most_misses(size, 1.0 - CONFIDENCE)
    found.phrase("widest_spread", ratio(widest))
    found.phrase("most_exceeded", _at_most(most))
    criterion = (
        f"Spread ratio at most {ratio(widest)}; {_at_most(most)} of {size} years above 99.5%"
    )
    seen, passed = f"{ratio(spread)}; {above} of {size}", spread <= widest and above <= most
    judge(found, "one_year", "Backtest of the one-year loss", criterion, seen, passed=passed)
    if above or not passed:
        found.warn(
            "The one-year value-at-risk may be too low. Real revisions of the best estimate in "
            f"{found.phrases['revised_years']} had {ratio(spread)} times the modelled spread, and "
            f"passed the 99.5% quantile in {some_of(above, size)} years."
        )


def _at_most(count: int) -> str:
    return f"at most {count}" if count else "none"


def _ahead(horizon: int) -> str:
    return f"{horizon} year{'s' * (horizon > 1)}"


def _forecast_chart(cards: Sequence[tuple[str, Scorecard]]) -> Chart:
    own = cards[0][1]
    sexes, horizons = dict.fromkeys(each.sex for each in own.forecasts), own.by("horizon")
    origins = [each.origin for each in own.forecasts]
    chart = Chart(
        "The median and 95% interval of each past forecast, less the outcome: below the line, "
        "people lived longer than forecast.",
        "By the year of the forecast, an interval for each model around a line at zero, in a panel "
        "for each sex and horizon.",
        Axis("Made in", PLAIN, limits=(min(origins) - 3, max(origins) + 3)),
        Axis("Gap", number(1, "years", signed=True)),
        columns=len(horizons),
        height=1.35 if len(sexes) > 1 else 1.6,
    )
    for sex in sexes:
        for horizon in horizons:
            panel = chart.panel(f"{PEOPLE[sex].capitalize()}, {_ahead(int(horizon))} ahead")
            panel.rule(y=0.0)
            for n, (model, card) in enumerate(cards):
                made = [f for f in card.forecasts if (f.sex, f.horizon) == (sex, horizon)]
                # Side by side, and each bar ends in a gap.
                x = np.array([f.origin for f in made]) + 1.4 * (n - (len(cards) - 1) / 2)
                bars = [
                    [f.quantile(q) - f.outcome for q in (0.025, 0.975)] + [np.nan] for f in made
                ]
                panel.line(np.repeat(x, 3), np.ravel(bars), title(model), n)
                panel.points(x, [f.quantile(0.5) - f.outcome for f in made], title(model), n)
    return chart

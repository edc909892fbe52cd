"""The answer: how far life expectancy, best estimate and capital move between models."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence

from longevity.assessment.backtest import Backtest
from longevity.capital.by_model import Book, ModelValuer, Outcome
from longevity.chapters.models.criteria import judge
from longevity.chapters.models.names import some_of, title
from longevity.chapters.models.validation import by_error
from longevity.core.quantiles import thin_tail_warning
from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import CHANGE, COUNT, PEOPLE, YEARS, YEARS_IN_PROSE, percent
from longevity.exhibits.money import Money


def answer(
    study: Outcome,
    models: Sequence[Outcome],
    backtests: Sequence[Backtest],
    set_aside: Collection[str],
    basis: ModelValuer,
    book: Book | None,
    currency: str,
) -> Findings:
    """The spread over the models not `set_aside`, and over their better half in the backtests."""
    found, sound = Findings(), [each for each in models if not each.failure]
    found.result("compared", len(sound), COUNT)
    found.result("failed", len(models) - len(sound), COUNT)
    found.result("paths", basis.paths, COUNT)
    found.phrase("age", str(basis.age))
    found.flag("answered", sound)
    found.flag("factors", basis.factors)
    found.flag("on_table", basis.given_table)
    found.flag("valued", book and sound)
    found.warn(thin_tail_warning(basis.paths, 0.975, "each model's life expectancy"))
    if not sound:
        found.warn("No model compared could be fitted, so model risk is not measured.")
        return found
    plausible = [each for each in sound if each.name not in set_aside]
    found.result("plausible", len(plausible), COUNT)
    found.phrase("counted", formats.counted(len(plausible or sound), "mortality model"))
    found.phrase("tally", _tally(len(models), len(sound), len(plausible or sound)))
    if not plausible:
        found.warn(
            "No model compared is both plausible and fitted like ours, so the ranges cover all."
        )
        plausible = sound
    ranked = [each.name for each in by_error(backtests) if each.name in {p.name for p in plausible}]
    better = [each for each in sound if each.name in ranked[: (len(ranked) + 1) // 2]]
    found.flag("shortlist", 1 < len(better) < len(plausible))
    found.phrase("shortlisted", str(len(better)))
    for each in sound:
        for sex, years in (each.expectancy or {}).items():
            found.result(f"model.{each.name}.expectancy.{sex}", years, YEARS)
    spans = []
    for sex in basis.sexes:
        own = [each.expectancy[sex] for each in plausible if each.expectancy]
        spans.append(f"{formats.interval(min(own), max(own), YEARS_IN_PROSE)} for {PEOPLE[sex]}")
    found.phrase("all_expectancies", " and ".join(spans))
    others = [each for each in plausible if each is not study]
    if book is None:
        _judge_expectancies(found, study, others)
        return found
    found.warn(thin_tail_warning(book.paths, book.confidence, "each model's run-off", aimed=True))
    found.phrase("capital_paths", COUNT(book.paths))
    found.phrase("confidence", formats.percent_text(book.confidence))
    measures: dict[str, Callable[[Outcome], float]] = {
        "bel": lambda each: each.bel or 0.0,
        "standard_scr": lambda each: each.standard_scr or 0.0,
        "run_off_scr": lambda each: each.run_off_scr.value if each.run_off_scr else 0.0,
    }
    in_prose = Money.of(currency, measures["bel"](study)).prose
    for name, measure in measures.items():
        for each in sound:
            value = measure(each)
            found.amount(f"model.{each.name}.{name}", value, currency)
        own_value = study.run_off_scr if name == "run_off_scr" else measure(study)
        found.phrase(f"own_{name}", in_prose(own_value))
        for end, pick in (("lowest", min), ("highest", max)):
            value = pick(map(measure, plausible))
            found.amount(f"{end}.{name}", value, currency)
        for key, group in (("all", plausible), ("better", better or plausible)):
            changes = [formats.share(measure(each), measure(study)) - 1.0 for each in group]
            style = CHANGE if name == "bel" else percent(0, signed=True)
            found.phrase(f"{key}_{name}", formats.interval(min(changes), max(changes), style))
    if others and study.bel and study.run_off_scr:
        highest = max(others, key=measures["bel"])
        excess, room = measures["bel"](highest) - study.bel, study.run_off_scr.value
        found.flag("judged", True)
        found.flag("beyond_capital", excess > measures["standard_scr"](study))
        found.phrase("dearest", title(highest.name))
        seen, limit = CHANGE(excess / study.bel), CHANGE(room / study.bel)
        found.phrase("dearest_change", seen)
        found.phrase("room", limit)
        criterion = f"No plausible model's BEL above our run-off quantile ({limit})"
        judge(
            found, "model_risk", "Other models", criterion, f"Up to {seen}", passed=excess <= room
        )
    return found


def _tally(tried: int, sound: int, counted: int) -> str:
    """Which of the models the ranges cover.

    >>> _tally(15, 13, 9)
    'Of the 15 models that we tried, 2 gave no figure and 4 are marked; our ranges cover the rest.'
    """
    marked = f"{sound - counted} {'is' if sound - counted == 1 else 'are'} marked"
    parts = [f"{tried - sound} gave no figure"] * (sound < tried) + [marked] * (counted < sound)
    if not parts:
        return "Our ranges cover every model that we tried."
    left_out = " and ".join(parts)
    return f"Of the {tried} models that we tried, {left_out}; our ranges cover the rest."


def _judge_expectancies(found: Findings, study: Outcome, others: Sequence[Outcome]) -> None:
    """Without a portfolio, other models' life expectancies are held against our interval."""
    if not (others and study.intervals):
        return
    above = sum(
        any(years > study.intervals[sex].upper for sex, years in (each.expectancy or {}).items())
        for each in others
    )
    found.flag("judged", True)
    found.phrase("above_interval", some_of(above, len(others)))
    criterion = "No plausible model's life expectancy above our 95% interval"
    seen = f"{above} of {len(others)} above"
    judge(found, "model_risk", "Other models", criterion, seen, passed=not above)

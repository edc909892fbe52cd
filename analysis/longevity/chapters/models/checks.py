"""What can be told of the comparison of models ahead of a run.

A model that cannot be fitted stops no run, so none is fitted here.
"""

from longevity.chapters.ahead import Ahead
from longevity.chapters.models import practice
from longevity.core.quantiles import thin_tail_warning
from longevity.projection.stack.years_lived import AGES


def check(chapter: Ahead) -> None:
    """The ages compared must be in the data, and published figures within the projection."""
    if not (population := chapter.load("population", "projection")):
        return
    settings = chapter.setting("models")
    with chapter.attempt("models.ages"):
        adult, _ = settings.age_ranges(chapter.load("population", "counts"))
        population.counts.select(ages=adult)
    with chapter.attempt("models.published"):
        chapter.report(practice.published(population.best_estimate, settings.figures()))
    chapter.warn(thin_tail_warning(settings.paths, 0.975, "each model's life expectancy"))
    fitted = chapter.load("population", "counts").ages
    scorable = fitted[0] <= AGES[0] and population.counts.ages[-1] >= AGES[1]
    if settings.backtests or (settings.scored_origins and scorable):
        chapter.warn(thin_tail_warning(settings.backtest_paths, 0.975, "each backtest"))
    if chapter.input("portfolio") and chapter.input("curve"):
        level = chapter.setting("valuation").confidence
        what = "each model's run-off"
        chapter.warn(thin_tail_warning(settings.capital_paths, level, what, aimed=True))

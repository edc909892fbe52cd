"""What can be told of the capital ahead of a run."""

from longevity.chapters.ahead import Ahead
from longevity.chapters.capital import steps
from longevity.chapters.capital.best_estimate import BestEstimate
from longevity.core.quantiles import thin_tail_warning

_SCENARIOS = 8


def check(chapter: Ahead) -> None:
    """Value the portfolio and its variants on every curve, and try a few one-year refits."""
    portfolio, curve = chapter.input("portfolio"), chapter.input("curve")
    settings, valuation = chapter.setting("capital"), chapter.setting("valuation")
    projection, level = chapter.projection(), valuation.confidence
    if not (tables := BestEstimate.of(chapter, projection).tables):
        return
    table = tables[0]
    rules = {"year": chapter.year, "terms": valuation.terms()}
    comparison = steps.Comparison(chapter, projection)
    comparison.add_standard(chapter.library.standard_formula(portfolio, table, curve, **rules))
    comparison.report_for_filing()
    if not projection:
        return
    chapter.warn(
        thin_tail_warning(settings.paths, level, "the run-off", aimed=True),
        thin_tail_warning(settings.sensitivity_paths, level, "each sensitivity", aimed=True),
    )
    if settings.refits > 1:
        chapter.warn(thin_tail_warning(settings.refits, level, "the one-year loss", aimed=True))
        few = {"scenarios": _SCENARIOS, "seed": chapter.setting("seed")}
        chapter.library.one_year_var(portfolio, projection, curve, **few, **rules)

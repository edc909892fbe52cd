"""What can be told of the experience-based capital ahead of a run."""

from longevity.chapters.ahead import Ahead
from longevity.chapters.learning import required, steps
from longevity.core.quantiles import thin_tail_warning
from longevity.learning.lives import Lives


def check(chapter: Ahead) -> None:
    """Form the beliefs and the lives, which takes no simulation."""
    settings, valuation = chapter.setting("learning"), chapter.setting("valuation")
    portfolio, table = chapter.input("portfolio"), steps.best_estimate(chapter)
    steps.update(chapter, steps.first_belief(chapter, table))
    lives = Lives.of(portfolio, table, chapter.input("curve"), chapter.year, valuation.terms())
    level, deaths = valuation.confidence, settings.deaths
    chapter.report(
        required.rules(portfolio, lives, settings.horizon, confidence=level, deaths=deaths)
    )
    chapter.warn(
        thin_tail_warning(settings.paths, level, "rule R1 for the portfolio"),
        thin_tail_warning(settings.cohort_paths, level, "rule R1 for one cohort"),
    )

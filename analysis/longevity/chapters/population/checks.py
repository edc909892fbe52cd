"""What can be told of the population's projection ahead of a run."""

from longevity.chapters.ahead import Ahead
from longevity.chapters.population import steps
from longevity.core.quantiles import thin_tail_warning

_REFITS, _PATHS = 2, 16


def check(chapter: Ahead) -> None:
    """Fit every window, and keep a sketch of the projection for the later chapters' checks."""
    settings = steps.settings(chapter)
    chapter.warn(
        thin_tail_warning(settings["paths"], 0.975, "life expectancy"),
        thin_tail_warning(chapter.setting("population").paths, 0.975, "each source of risk"),
    )
    few = {"bootstraps": min(settings["bootstraps"], _REFITS), "paths": _PATHS}
    projection = chapter.library.project(
        chapter.input("population"), references=chapter.input("references"), **settings | few
    )
    steps.report_fits(chapter, projection)
    steps.report_pandemic(chapter, projection)
    counts, _ = chapter.setting("population").window(chapter.input("population"), chapter.year)
    chapter.keep("projection", projection)
    chapter.keep("recipe", projection.recipe)
    chapter.keep("counts", counts)

"""What can be told of the prices ahead of a run."""

from dataclasses import replace

from longevity.chapters.ahead import Ahead
from longevity.chapters.prices import steps
from longevity.core.quantiles import thin_tail_warning
from longevity.study.consistency import Verdict

_FEWEST = {"paths": 100, "bootstrap_paths": 100, "annuity_paths": 8}


def check(chapter: Ahead) -> None:
    """Price the bonds and meet the quotes on a few paths, whose own warnings are dropped."""
    if not chapter.projection():
        return
    settings, level = chapter.setting("prices"), chapter.setting("valuation").confidence
    study = chapter.study.model_copy(update={"prices": settings.model_copy(update=_FEWEST)})
    few = replace(chapter, study=study, verdict=Verdict())
    chapter.warn(thin_tail_warning(settings.paths, level, "each year's change in a bond's value"))
    with chapter.attempt():
        steps.report_bonds(few)
    market = steps.calibrate_market(few)
    steps.report_market_values(chapter if market.failure else few, market)

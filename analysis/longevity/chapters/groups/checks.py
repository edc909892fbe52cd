"""What can be told of the socio-economic groups ahead of a run."""

from dataclasses import replace

from longevity.chapters.ahead import Ahead
from longevity.chapters.groups import fit, steps
from longevity.core.quantiles import thin_tail_warning
from longevity.experience.groups.fitting import fit_groups

_RESAMPLES = 20


def check(chapter: Ahead) -> None:
    """Fit the classes with few resamples, and keep their projections for the check on prices."""
    if not (population := chapter.load("population", "projection")):
        return
    settings = chapter.setting("groups")
    # A made-up panel is slow to make, and a draft's is large enough to show that it can be.
    classes, national = steps.data(replace(chapter, study=chapter.study.drafted()), population)
    draws = {"bootstraps": _RESAMPLES, "seed": chapter.seed("bootstrap")}
    groups = fit_groups(classes, national, settings.design(), **draws)
    both = bool(chapter.input("groups") and chapter.input("panel"))
    chapter.report(fit.data(groups, settings.design(), settings.bootstraps, unused_counts=both))
    if groups.sexes:
        chapter.warn(thin_tail_warning(settings.paths, 0.975, "the projections by class"))
    chapter.keep("projections", {sex: own.project(population) for sex, own in groups.sexes.items()})

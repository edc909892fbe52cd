"""Mortality by socio-economic group."""

from collections.abc import Collection

from longevity.chapters.chapter import Chapter
from longevity.study.schema import Study


def _without_classes(study: Study, inputs: Collection[str]) -> str | None:
    if study.groups.synthetic_panel or "panel" in inputs or "groups" in inputs:
        return None
    return (
        "It needs inputs.panel, inputs.groups or a group column in inputs.experience, which the "
        "study does not give."
    )


CHAPTER = Chapter(
    "groups",
    "Socio-economic groups",
    order=70,
    requires=(("population",),),
    inputs=("population", "panel", "groups"),
    settings=("valuation_date", "seed", "groups"),
    needs=("population",),
    unless=_without_classes,
    appendix=True,
    takes="deaths by socio-economic group, beside national data",
)

"""Which chapters a study gets."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cache
from graphlib import TopologicalSorter

from longevity import chapters
from longevity.chapters.chapter import Chapter
from longevity.core.errors import InputError
from longevity.exhibits.formats import listing
from longevity.study.schema import Study


@dataclass(frozen=True)
class Plan:
    """The chapters to run, each after those it needs, and why the others are left out.

    `left_out` names the settings that would bring a chapter in; `in_report` does without them.
    """

    chapters: tuple[Chapter, ...]
    left_out: dict[str, str]
    in_report: dict[str, str] = field(default_factory=dict)


@cache
def declared() -> dict[str, Chapter]:
    """The `CHAPTER` of each package in `chapters`, in the order of the report."""
    found: list[Chapter] = [
        importlib.import_module(f"{chapters.__name__}.{module.name}.declaration").CHAPTER
        for module in pkgutil.iter_modules(chapters.__path__)
        if module.ispkg
    ]
    return {chapter.name: chapter for chapter in sorted(found, key=lambda c: c.order)}


def plan(study: Study, inputs: Collection[str], only: Sequence[str] = ()) -> Plan:
    """The chapters that a study with these `inputs` gets; with `only`, those and what they need."""
    known = declared()
    for name in (*study.leave_out, *only):
        if name not in known:
            where = "leave_out" if name in study.leave_out else "--only"
            raise InputError(
                f"There is no chapter {name!r}, which {where} names. "
                f"The chapters are {listing(known)}."
            )
    for name in study.leave_out:
        if known[name].foundation:
            raise InputError(
                f"leave_out cannot hold {name}: the other chapters rest on it. "
                "Remove its input from the study instead."
            )
    left_out = {n: why for n, c in known.items() if (why := _reason(c, study, inputs))}
    for name in only:
        if name in left_out:
            raise InputError(f"The chapter {name} cannot be built. {left_out[name]}")
    in_report = {
        name: "We chose to leave it out." if name in study.leave_out else f"It needs {takes}."
        for name in left_out
        if (takes := known[name].takes) or name in study.leave_out
    }
    graph = {
        name: [need for need in chapter.needs if need in known and need not in left_out]
        for name, chapter in known.items()
        if name not in left_out
    }
    ordered = list(TopologicalSorter(graph).static_order())
    wanted = set(only or ordered)
    for name in reversed(ordered):
        if name in wanted:
            wanted.update(graph[name])
        else:
            left_out[name] = f"This run was limited to {listing(only)}."
    return Plan(tuple(known[name] for name in ordered if name in wanted), left_out, in_report)


def _reason(chapter: Chapter, study: Study, inputs: Collection[str]) -> str | None:
    if chapter.name in study.leave_out:
        return "The study asks for it to be left out."
    lacking = [group for group in chapter.requires if not any(name in inputs for name in group)]
    if lacking:
        names = listing(" or ".join(f"inputs.{name}" for name in group) for group in lacking)
        return f"It needs {names}, which the study does not give."
    return chapter.unless(study, inputs) if chapter.unless else None

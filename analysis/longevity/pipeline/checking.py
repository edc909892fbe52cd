"""All that can be said of a study without running it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from longevity.chapters.ahead import look_ahead
from longevity.chapters.plan import plan
from longevity.core.errors import InputError
from longevity.pipeline.effort import forewarning
from longevity.pipeline.execution.snapshot import beyond_tables
from longevity.pipeline.leftovers import leftovers
from longevity.readers.directory import Directory
from longevity.study.inputs import examine
from longevity.study.load import salvage_study


@dataclass(frozen=True, eq=False)
class Checked:
    """How the inputs were read, what would stop a run, and what its report would say of them."""

    directory: Directory
    problems: list[str]
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)


def check_study(path: Path, overrides: Sequence[str], library: Any) -> Checked:
    """Check settings and files; if those are sound, each chapter too, with the public `library`."""
    loaded = salvage_study(path, overrides)
    if loaded.study is None:
        return Checked(Directory(()), list(loaded.problems))
    study = loaded.study.drafted() if loaded.study.draft else loaded.study
    examination = examine(study, dated=loaded.dated)
    others, obstacles = beyond_tables(study)
    directory, inputs = examination.directory, examination.inputs.values | others
    problems = [*loaded.problems, *examination.problems, *obstacles]
    warnings, notes = [*leftovers(study), *directory.all_warnings()], list(directory.notes)
    try:
        planned = plan(study, inputs)
    except InputError as error:
        problems.append(f"{path.name}: {error}")
    if problems:
        # With an input unread, chapters would fail, or be left out, for the wrong reason.
        return Checked(directory, problems, warnings, notes)
    with threadpool_limits(1):
        ahead = look_ahead(planned.chapters, study, inputs, library)
    effort = forewarning(study, [chapter.name for chapter in planned.chapters])
    warnings += [*ahead.warnings, *filter(None, [effort])]
    return Checked(directory, ahead.problems, warnings, notes + ahead.notes, planned.left_out)

"""The order of work in a workspace: the analysis of change waits for all other chapters."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from longevity.chapters.chapter import Chapter
from longevity.pipeline.execution.builder import Builder
from longevity.pipeline.execution.mixtures import prepare_walk
from longevity.pipeline.execution.snapshot import Snapshot
from longevity.pipeline.workspace import Workspace


def build_chapters(
    chapters: Sequence[Chapter],
    taken: Snapshot,
    workspace: Workspace,
    builder: Builder,
    scratch: Path,
    *,
    but: str | None = None,
) -> None:
    """Build `chapters`. The one named in `but` only gets its inputs, and is left to the caller."""
    workspace.prepare(taken.study, taken.inputs.values)
    walking = [chapter for chapter in chapters if "walk" in chapter.inputs]
    builder.build([c for c in chapters if c not in walking and c.name != but], workspace)
    if walking:
        prepare_walk(taken, workspace, builder, scratch)
        builder.build([chapter for chapter in walking if chapter.name != but], workspace)

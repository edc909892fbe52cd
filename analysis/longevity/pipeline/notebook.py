"""A notebook's view of the study: what it may read, and where its findings go."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

from longevity.chapters.plan import declared
from longevity.core import blocks, reuse, seeds
from longevity.exhibits.findings import Findings
from longevity.pipeline import store
from longevity.pipeline.cache import memo
from longevity.pipeline.execution import workers
from longevity.pipeline.record import Record
from longevity.pipeline.step_results import StepResults, shown
from longevity.pipeline.workspace import Workspace

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


class OpenChapter:
    """One chapter at work. It refuses whatever its declaration does not list.

    That keeps the declaration complete, and the cache relies on it.
    """

    def __init__(self, name: str, workspace: Workspace) -> None:
        self._chapter, self._workspace = declared()[name], workspace
        self._study = workspace.study()
        self._record = Record(name)
        self._memo = memo.Memo.read(workspace.memo(name))
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._on_close: Callable[[Record], None] | None = None
        reuse.use(self.cached)

    def setting(self, key: str) -> Any:
        """A top-level setting, or a section of them."""
        self._allow(key, self._chapter.settings, "settings")
        return getattr(self._study, key)

    @property
    def year(self) -> int:
        """The calendar year that starts at the valuation date."""
        self._allow("valuation_date", self._chapter.settings, "settings")
        return self._study.year

    def seed(self, *step: str | int) -> int:
        """The seed of one step of this chapter."""
        return seeds.derive(self.setting("seed"), self._chapter.name, *step)

    def input(self, name: str) -> Any:
        """A checked input, or None if the study has none."""
        self._allow(name, self._chapter.inputs, "inputs")
        path = self._workspace.input(name)
        return store.load(path) if path.exists() else None

    def files(self, name: str) -> Path | None:
        """The folder of an input that is a set of files, or None if the study has none."""
        return None if self.input(name) is None else self._workspace.folder / "inputs" / name

    def load(self, chapter: str, name: str) -> Any:
        """An object that an earlier chapter kept, or None if there is none."""
        self._allow(chapter, self._chapter.needs, "needs")
        path = self._workspace.kept(chapter, name)
        return store.load(path) if path.exists() else None

    def projection(self, *, refittable: bool = False) -> Any:
        """The portfolio's projection; without experience, the population's; else None.

        Its fitting windows are large, and come with it only if it must be `refittable`.
        """
        found = self.load("portfolio", "projection") or self.load("population", "projection")
        if found and refittable:
            return replace(found, windows=self.load("population", "windows"))
        return found

    def keep(self, name: str, value: object) -> None:
        """Keep an object for later chapters."""
        store.save(value, self._workspace.kept(self._chapter.name, name))

    def cached(
        self, step: Callable[Arguments, Value], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Value:
        """`step(*args, **kwargs)`, reused while its arguments, code and packages are the same.

        `step` is a function of the library that depends on its arguments alone and changes none
        of them. They and its result must be values that `keep` takes. While the chapter is open,
        the costly steps inside the library's calls come here too.
        """
        place, name = self._workspace, self._chapter.name
        value, reused = memo.call(step, args, kwargs, self._memo)
        if reused:
            with place.reused(name).open("a", encoding="utf-8") as log:
                print(getattr(step, "__name__", "a step"), file=log)
        return cast(Value, value)

    def report(self, findings: Findings, *, rests_on: Sequence[str] | None = None) -> None:
        """Add findings to the report, and show their results and exhibits in the notebook.

        `rests_on` names the inputs behind the exhibits, where those are fewer than the
        chapter's. A caption says so if one of them is synthetic.
        """
        from IPython.display import display

        self._record.add(findings, self._workspace.chapter(self._chapter.name), rests_on)
        if (results := StepResults.of(self._chapter.name, findings)).rows:
            display(results)  # type: ignore[no-untyped-call]
        for exhibit in findings.exhibits.values():
            display(*shown(exhibit), raw=True)  # type: ignore[no-untyped-call]
        for warning in findings.warnings:
            print(f"Warning: {warning}")

    def close(self) -> None:
        """Mark the chapter as done. In a filed run, say whether its results came back."""
        reuse.use(None)
        self._record.write(self._workspace.record(self._chapter.name))
        if self._on_close:
            self._on_close(self._record)

    def _allow(self, name: str, allowed: Collection[str], kind: str) -> None:
        if name not in allowed:
            raise KeyError(f"The chapter {self._chapter.name} does not declare {name} in {kind}.")


def open_chapter(
    name: str,
    study: str | os.PathLike[str] | None = None,
    workspace: str | os.PathLike[str] | None = None,
    *,
    quick: bool = False,
) -> OpenChapter:
    """Start a chapter's notebook.

    A run passes its `workspace`. Otherwise, as in Jupyter, the `study` is read into a temporary
    folder and the chapters that this one needs are run first. By default that is the example;
    a filed notebook still names its `workspace`, and takes the study of the run around it.
    """
    blocks.use(workers.from_environment())
    if workspace is not None and Workspace(Path(workspace)).settings.is_file():
        return OpenChapter(name, Workspace(Path(workspace)))

    from longevity.pipeline.execution import standalone

    run = standalone.run_around(Path(workspace)) if workspace and not study else None
    settings = standalone.study_to_open(study, run, quick=quick)
    scratch = tempfile.TemporaryDirectory(prefix="longevity-")
    chapter = OpenChapter(name, standalone.prepare(name, settings, Path(scratch.name)))
    chapter._scratch = scratch
    if run and not quick:
        chapter._on_close = lambda record: print(standalone.against_filed(record, run))
    return chapter

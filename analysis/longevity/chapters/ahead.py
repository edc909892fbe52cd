"""What `longevity check` can tell of a chapter ahead of a run.

A chapter's `checks.py` has one function, `check(chapter: Ahead)`. It makes those of its notebook's
calls that can refuse the data or warn of it, with the simulations left out or cut to a handful.
It states no rule of its own, so it cannot disagree with the run.
"""

from __future__ import annotations

import importlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import Any

from longevity.chapters.chapter import Chapter
from longevity.core import seeds
from longevity.core.errors import LongevityError
from longevity.exhibits.findings import Findings
from longevity.study.consistency import Verdict
from longevity.study.schema import Study


@dataclass(frozen=True, eq=False)
class Ahead:
    """Stands in for a notebook's open chapter, so that the chapter's own steps run on it.

    `library` has the public calls, which a notebook imports as `longevity`. What `load` gives is
    what an earlier chapter's checks kept: a sketch with few paths, whose figures mean nothing.
    """

    name: str
    library: Any
    study: Study
    inputs: Mapping[str, object]
    verdict: Verdict = field(default_factory=Verdict)
    kept: dict[tuple[str, str], Any] = field(default_factory=dict)

    @property
    def year(self) -> int:
        """The calendar year that starts at the valuation date."""
        return self.study.year

    def setting(self, key: str) -> Any:
        """A top-level setting or a section, with the study's own numbers of simulations."""
        return getattr(self.study, key)

    def seed(self, *step: str | int) -> int:
        """The seed that this step has in the run."""
        return seeds.derive(self.study.seed, self.name, *step)

    def input(self, name: str) -> Any:
        """A checked input, or None if the study has none."""
        return self.inputs.get(name)

    def load(self, chapter: str, name: str) -> Any:
        """What the checks of an earlier chapter kept, or None."""
        return self.kept.get((chapter, name))

    def projection(self, *, refittable: bool = False) -> Any:
        """A sketch of the portfolio's projection; else of the population's; else None."""
        return self.load("portfolio", "projection") or self.load("population", "projection")

    def keep(self, name: str, value: object) -> None:
        """Keep an object for the checks of later chapters."""
        self.kept[self.name, name] = value

    def report(self, findings: Findings, *, rests_on: Sequence[str] | None = None) -> None:
        """Take the warnings of `findings`, and nothing else."""
        self.warn(*findings.warnings)

    def warn(self, *texts: str | None) -> None:
        """Warnings, in the words that the report will have; None is passed over."""
        self.verdict.warnings += [text for text in texts if text]

    @contextmanager
    def attempt(self, setting: str = "") -> Iterator[None]:
        """Record a refusal in the block as a problem, with the `setting` at fault, and go on."""
        try:
            yield
        except LongevityError as error:
            self.verdict.problems.append(f"{setting or f'In the chapter {self.name}'}: {error}")


def look_ahead(
    chapters: Sequence[Chapter], study: Study, inputs: Mapping[str, object], library: Any
) -> Verdict:
    """Run the checks of `chapters`, in order. Those that rest on a failed foundation must wait."""
    verdict, kept, failed = Verdict(), dict[tuple[str, str], Any](), set[str]()
    for chapter in chapters:
        module = f"{__package__}.{chapter.name}.checks"
        if failed & set(chapter.needs) or not find_spec(module):
            continue
        known = len(verdict.problems)
        ahead = Ahead(chapter.name, library, study, inputs, verdict, kept)
        with ahead.attempt():
            importlib.import_module(module).check(ahead)
        if len(verdict.problems) > known and chapter.foundation:
            failed.add(chapter.name)
        elif len(verdict.problems) > known:
            verdict.problems[-1] += f" To do without the chapter, add {chapter.name} to leave_out."
    verdict.warnings = list(dict.fromkeys(verdict.warnings))
    return verdict

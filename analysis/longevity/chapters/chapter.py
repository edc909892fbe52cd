"""What a chapter declares, and what its steps can ask of it."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from longevity.exhibits.findings import Findings
from longevity.study.schema import Study


@dataclass(frozen=True)
class Chapter:
    """A chapter: `notebooks/NAME.ipynb`, `report/NAME.qmd`, and all that the notebook reads.

    The notebook can reach only the `inputs`, the top-level `settings` and the objects of the
    chapters in `needs` that are listed here; any of them may be absent from a study. The chapter
    is left out unless the study has one input of each group in `requires`, or if `unless` gives
    a reason. `order` is its place in the report. A `foundation` sets the best estimate of the
    others, so a study cannot ask to leave it out. An `appendix` stands behind the main part. A
    chapter of the main part may have an appendix of its own, `report/NAME-details.qmd`. `takes`
    says in the report's words what the chapter needs, for a report that lacks it.
    """

    name: str
    title: str
    order: int
    requires: tuple[tuple[str, ...], ...] = ()
    inputs: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    unless: Callable[[Study, Collection[str]], str | None] | None = None
    foundation: bool = False
    appendix: bool = False
    takes: str = ""


class AtWork(Protocol):
    """A notebook's open chapter, as `pipeline.notebook` documents it."""

    @property
    def year(self) -> int: ...
    def setting(self, key: str) -> Any: ...
    def seed(self, *step: str | int) -> int: ...
    def input(self, name: str) -> Any: ...
    def load(self, chapter: str, name: str) -> Any: ...
    def projection(self) -> Any: ...
    def keep(self, name: str, value: object) -> None: ...
    def report(self, findings: Findings, *, rests_on: Sequence[str] | None = None) -> None: ...

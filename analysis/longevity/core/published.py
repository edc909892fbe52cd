"""Figures from the literature, beside our own."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

Status: TypeAlias = Literal["passed", "failed", "skipped"]


@dataclass(frozen=True)
class PublishedFigure:
    """A published figure and what we computed for it, or the files that this `needs`."""

    id: str
    source: str
    what: str
    published: float
    tolerance: float
    computed: float | None = None
    needs: tuple[str, ...] = ()

    @property
    def status(self) -> Status:
        """A figure that had its data and still has no value has failed."""
        if self.computed is None:
            return "skipped" if self.needs else "failed"
        return "passed" if abs(self.computed - self.published) <= self.tolerance else "failed"


@dataclass(frozen=True)
class KnownDifference:
    """A published figure that does not come back, and what is known of the reason."""

    source: str
    what: str
    explanation: str

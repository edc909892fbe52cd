"""Which mortality the capital rests on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from longevity.chapters.chapter import AtWork
from longevity.core.table import LifeTable
from longevity.exhibits.findings import Findings
from longevity.experience.basis import TableBasis


@dataclass(frozen=True, eq=False)
class BestEstimate:
    """The study's `projection`, the given table that is its `basis`, or an `own` table beside it.

    A basis carries every figure. An own table serves the standard formula alone.
    """

    projection: Any
    basis: TableBasis | None
    own: LifeTable | None

    @classmethod
    def of(cls, chapter: AtWork, projection: Any) -> BestEstimate:
        """What the study and the earlier chapters give."""
        basis = chapter.load("portfolio", "basis")
        return cls(projection, basis, None if basis else chapter.input("table"))

    @property
    def tables(self) -> list[LifeTable]:
        """That of the standard formula first, and that of the simulations last."""
        given = self.basis.best_estimate if self.basis else self.own
        return [t for t in (given, self.projection and self.projection.best_estimate) if t]

    @property
    def names(self) -> tuple[str, str]:
        """Short names of the standard formula's best estimate, and of the simulations'."""
        if self.basis:
            name = "Given table" + " with factors" * bool(self.basis.own or self.basis.fitted)
            return name, name
        projection = f"{self._whose.capitalize()} projection"
        return "Own table" if self.own else projection, projection

    def findings(self) -> Findings:
        """Both in words, and what kind of table the simulations' is."""
        found, projection = Findings(), self.projection
        simulated = self.basis.name if self.basis else f"the projection for the {self._whose}"
        found.result("best_estimate", "the study's own life table" if self.own else simulated)
        whose = "the members’" if self._whose == "portfolio" else "the population’s"
        ours = self.basis.name if self.basis else f"our projection of {whose} mortality"
        ours = ours.replace("the firm's own", "our own")
        found.phrase("projection", ours)
        found.phrase("standard_basis", "our own life table" if self.own else ours)
        found.flag("simulated", projection)
        found.flag("centred", projection and self.basis)
        found.flag("two_bases", projection and self.own)
        own_table = bool(projection) and not self.basis
        stated = own_table and projection.with_simulator(projection.simulator).stated
        found.phrase("basis", "centred" if self.basis else "stated" if stated else "mean")
        if own_table and not projection.factors:
            what = "The simulated capital uses" if self.own else "The best estimate and the SCR use"
            found.warn(
                f"We have no experience data. {what} population mortality, which understates "
                "the liabilities if members outlive the population."
            )
        return found

    @property
    def _whose(self) -> str:
        return "portfolio" if self.projection and self.projection.factors else "population"

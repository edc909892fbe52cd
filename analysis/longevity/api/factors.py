"""A portfolio's mortality as factors on the population's, or on a given table."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from longevity.core.shown import Shown, frame
from longevity.experience.basis import TableBasis
from longevity.experience.factors import PortfolioFactors

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Factors(Shown, PortfolioFactors):
    """The relations that were fitted to a portfolio's experience."""

    _shown = ("form",)

    def to_frame(self) -> DataFrame:
        """The portfolio's q over the reference's, at the ages fitted, with its 95% interval."""
        rows = []
        for sex, fits in self.sexes.items():
            fit = fits.forms[self.form]
            columns = (fit.data.ages, fit.data.factors, *fit.factors(fit.data))
            rows += [(sex, *row) for row in zip(*columns, strict=True)]
        names = ("sex", "age", "observed", "fitted", "lower", "upper")
        return frame(**dict(zip(names, zip(*rows, strict=True), strict=True)))


@dataclass(frozen=True, eq=False, repr=False)
class PortfolioTable(Shown, TableBasis):
    """A given table under the portfolio's factors: `best_estimate`, `given` and `fitted`."""

    _shown = ("name",)

    def to_frame(self) -> DataFrame:
        """The best estimate, with a row for each sex, age and year."""
        return self.best_estimate.to_frame()

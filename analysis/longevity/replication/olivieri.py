"""Olivieri (2009): the one figure that her slides print."""

from pathlib import Path

from longevity.learning.poisson_gamma import GammaLaw
from longevity.replication.task import KnownDifference, Replication


def _variation(folder: Path) -> dict[str, float]:
    return {"olivieri.cv": GammaLaw.around_shock(0.25, 100).variation}


REPLICATIONS = (Replication(("olivieri.*",), (), _variation),)
KNOWN_DIFFERENCES = (
    KnownDifference(
        "Olivieri 2009, first example",
        "Coefficient of variation",
        "One over the square root of 75 is 11.55%; the slide has 11.52%.",
    ),
    KnownDifference(
        "Olivieri 2009, both examples",
        "Updated shock and rule R1",
        "The results are only plotted, so their pattern can be compared and no figure can.",
    ),
)

"""Plat (2009): the processes of his tables 4 and 5, for men in the United States."""

from pathlib import Path

from longevity.projection.family.models import simulator_of
from longevity.replication.plat_fits import published_fits
from longevity.replication.task import KnownDifference, Replication, hmd_files

_MODEL = "plat-to-1945"


def _processes(folder: Path) -> dict[str, float]:
    paths = simulator_of(published_fits(folder, "USA", _MODEL)[_MODEL], dynamics="plat")
    period, cohort = paths.period, paths.cohort
    assert cohort
    figures = {f"plat.sd.k{k}": float(sd) for k, sd in enumerate(period.sd[0], start=1)}
    figures |= {f"plat.ar.k{k}": float(period.coefficients[0, k - 1, 1]) for k in (2, 3)}
    return figures | {
        "plat.drift.k1": float(period.coefficients[0, 0, 0]),
        "plat.ar.gamma": float(cohort.coefficients[0, 0, 1]),
        "plat.sd.gamma": float(cohort.sd[0, 0]),
    }


REPLICATIONS = (
    Replication(("plat.drift.*", "plat.ar.*", "plat.sd.*"), hmd_files("USA"), _processes),
)
KNOWN_DIFFERENCES = (
    KnownDifference(
        "Plat 2009, section 4.3",
        "ARIMA orders chosen by BIC",
        "On today's data the BIC picks his random walk for the first index, but higher orders "
        "than his AR(1) for the other series. Tables 4 and 5 are computed with his orders.",
    ),
)

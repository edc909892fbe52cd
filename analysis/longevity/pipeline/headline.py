"""The figures that a run reports, from its results. Those of release 0.1 name no measure."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from longevity.capital.change import FIGURES, Filed
from longevity.core.arrays import Floats
from longevity.core.quantiles import Estimate

Results: TypeAlias = Mapping[str, float | str]
STANDARD = "standard"


def measure_of(results: Results) -> str:
    """The key of the measure that the firm reports."""
    return str(results.get("capital.reported.measure", STANDARD))


def keys_of(measure: str) -> list[str]:
    """The names of a measure's BEL, SCR and risk margin among the results."""
    keys = [f"capital.{measure}.{figure}" for figure in FIGURES]
    return ["capital.bel", *keys[1:]] if measure == STANDARD else keys


def filed(results: Results, measure: str) -> Filed | None:
    """A measure's figures, if the run has them."""
    if not all(key in results for key in keys_of(measure)):
        return None
    bel, scr, margin = (
        Estimate(float(results[key]), float(results.get(f"{key}_error", 0.0)))
        for key in keys_of(measure)
    )
    return Filed(bel.value, scr, margin)


def standard_figures(results: Results) -> Floats | None:
    """The standard formula's BEL, SCR and risk margin, if the run has them."""
    own = filed(results, STANDARD)
    return None if own is None else np.array([own.bel, own.scr.value, own.risk_margin.value])

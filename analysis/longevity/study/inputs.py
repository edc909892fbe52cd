"""Reading every input of a study."""

from __future__ import annotations

from dataclasses import dataclass

from longevity.core.curve import Curve
from longevity.readers.mortality import read_experience, read_population, read_table
from longevity.readers.portfolio import read_portfolio
from longevity.study.curves import build_curve, date_warning
from longevity.study.schema import Study


@dataclass(frozen=True, eq=False)
class Inputs:
    """The checked inputs that a study has, by name; which of them are synthetic; and warnings."""

    values: dict[str, object]
    synthetic: tuple[str, ...]
    warnings: tuple[str, ...]


def read_inputs(study: Study) -> Inputs:
    """Read and check every input. `deaths` and `exposures` together are the `population`."""
    given, values = study.inputs, dict[str, object]()
    if given.deaths and given.exposures:
        values["population"] = read_population(
            deaths=given.deaths.reader_source(), exposures=given.exposures.reader_source()
        )
    for name, file, read in (
        ("population", given.population, read_population),
        ("experience", given.experience, read_experience),
        ("portfolio", given.portfolio, read_portfolio),
        ("table", given.table, read_table),
        ("sector", given.sector, read_population),
    ):
        if file:
            values[name] = read(file.reader_source())
    if given.curve:
        values["curve"] = build_curve(given.curve)
    if given.other_curves:
        values["other_curves"] = {name: build_curve(c) for name, c in given.other_curves.items()}
    synthetic = [name for name, file in given if getattr(file, "synthetic", False)]
    curve = values.get("curve")
    dated = date_warning(curve, study.valuation_date) if isinstance(curve, Curve) else None
    return Inputs(
        values,
        tuple(
            dict.fromkeys("population" if n in ("deaths", "exposures") else n for n in synthetic)
        ),
        (dated,) if dated else (),
    )

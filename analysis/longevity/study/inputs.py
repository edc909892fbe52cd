"""Reading every input of a study."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from longevity.core.curve import Curve
from longevity.readers.benchmark import read_benchmark
from longevity.readers.mortality import read_experience, read_groups, read_population, read_table
from longevity.readers.panel import read_panel
from longevity.readers.portfolio import read_portfolio
from longevity.study.curves import build_curve, date_warning
from longevity.study.schema import Study
from longevity.study.settings.files import InputFile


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
        ("benchmark_level", given.benchmark_level, read_benchmark),
        ("benchmark_trend", given.benchmark_trend, read_benchmark),
        ("panel", given.panel, read_panel),
    ):
        if file:
            values[name] = read(file.reader_source())
    if given.table:
        values["table"] = _read(read_table, given.table)
    if given.sector:
        values["sector"] = _read(read_population, given.sector)
    if given.groups:
        values["groups"] = _read(read_groups, given.groups)
    if given.references:
        values["references"] = {n: _read(read_population, c) for n, c in given.references.items()}
    if given.comparators:
        values["comparators"] = {n: _read(read_table, t) for n, t in given.comparators.items()}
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


def _read(read: Callable[..., object], given: InputFile) -> object:
    if given.path:
        return read(given.reader_source())
    parts = {name: part for name, part in given if isinstance(part, InputFile)}
    return read(
        **{
            name: replace(part.reader_source(), columns=given.columns | part.columns)
            for name, part in parts.items()
        }
    )

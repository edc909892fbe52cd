"""Reading every input of a study."""

from __future__ import annotations

import datetime
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from longevity.core.counts import Experience, MortalityCounts
from longevity.core.errors import InputError, LongevityError
from longevity.projection.improvements import improved, in_words
from longevity.readers.account import Account, InputProblems, problems_of, recording
from longevity.readers.directory import Completeness, Directory, Entry, coverage
from longevity.readers.kinds.ag_parameters import read_ag_parameters
from longevity.readers.kinds.benchmark import read_benchmark
from longevity.readers.kinds.factors import read_factors
from longevity.readers.kinds.improvements import read_improvements
from longevity.readers.kinds.mortality import (
    read_experience,
    read_groups,
    read_population,
    read_table,
)
from longevity.readers.kinds.panel import read_panel
from longevity.readers.kinds.portfolio import read_portfolio
from longevity.readers.kinds.records import read_records
from longevity.study.consistency import Verdict, cross_check
from longevity.study.curves import build_curve, curve_processing
from longevity.study.schema import Study
from longevity.study.settings.curve import CurveInput
from longevity.study.settings.experience_files import ExperienceInput, ImprovementsInput
from longevity.study.settings.files import CountsInput, InputFile
from longevity.valuation.wording import in_prose

DIRECTORY = "directory"
"""The name under which chapters get the `Directory`, as if it were an input."""


@dataclass(frozen=True, eq=False)
class Inputs:
    """The checked inputs that a study has, by name; which of them are synthetic; and warnings."""

    values: dict[str, object]
    synthetic: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Examination:
    """The inputs that could be read, how, and all that stands in the way of a run."""

    inputs: Inputs
    directory: Directory
    problems: tuple[str, ...]


def read_inputs(study: Study) -> Inputs:
    """Read and check every input. `deaths` and `exposures` together are the `population`."""
    examination = examine(study)
    if examination.problems:
        raise InputProblems(*examination.problems)
    return examination.inputs


def examine(study: Study, *, dated: bool = True) -> Examination:
    """Read all that can be read. Unless `dated`, skip the checks that need the valuation date."""
    values: dict[str, Any] = {}
    entries, problems = [], list[str]()
    for name, label, given in _given(study):
        value = None
        with recording() as accounts:
            try:
                value = _read(name, given, study.valuation_date if dated else None)
            except LongevityError as error:
                where = f"inputs.{name}.{label}" if label else f"inputs.{name}"
                found = problems_of(error) if isinstance(error, InputError) else [str(error)]
                problems += [f"{where}: {problem}" for problem in _with_origins(found, given)]
        entries.append(_entry(name, label, given, value, accounts))
        if value is not None:
            values[name] = values.get(name, {}) | {label: value} if label else value
    problems += _improve(study, values, entries)
    synthetic = [entry.name for entry in entries if entry.synthetic]
    # A portfolio's own groups serve where the study gives no others.
    if not study.inputs.groups and "experience" in values and len(values["experience"].groups) > 1:
        values["groups"] = values["experience"]
        synthetic += ["groups"] * ("experience" in synthetic)
    verdict = cross_check(study, values, entries) if dated else Verdict()
    directory = Directory(tuple(entries), tuple(verdict.warnings), tuple(verdict.notes))
    inputs = Inputs(
        values | {DIRECTORY: directory},
        tuple(dict.fromkeys(synthetic)),
        directory.all_warnings(in_prose),
    )
    return Examination(inputs, directory, (*problems, *verdict.problems))


def _with_origins(problems: Sequence[str], given: InputFile) -> Sequence[str]:
    """If files are missing: each of them, and from whom it comes."""
    files = (given, *given.parts().values())
    named = [(f.path, f.source or given.source) for f in files if f.path]
    missing = [(path, source) for path, source in named if not os.path.lexists(path)]
    if not any(source for _, source in missing):
        return problems
    return [
        f"{path.name} does not exist. It was looked for at {path}."
        + f" Get it from: {source}." * bool(source)
        for path, source in missing
    ]


def _improve(study: Study, values: dict[str, Any], entries: list[Entry]) -> list[str]:
    """Put the base table with its improvements in the table's place, or say why that fails."""
    if not (study.inputs.improvements and {"table", "improvements"} <= values.keys()):
        return []
    base, scale = values.pop("table"), values["improvements"]
    schedule = study.inputs.improvements.schedule()
    try:
        values["table"] = improved(base, scale, schedule)
    except InputError as error:
        return [f"inputs.improvements: {error}"]
    place = [entry.name for entry in entries].index("improvements")
    entries[place] = replace(entries[place], processing=in_words(scale, schedule, base))
    return []


def _given(study: Study) -> Iterator[tuple[str, str, InputFile]]:
    """Each input's name, its label where there may be several, and its settings."""
    inputs = study.inputs
    if inputs.deaths:
        yield "population", "", CountsInput(deaths=inputs.deaths, exposures=inputs.exposures)
    for name, given in inputs:
        if isinstance(given, dict):
            yield from ((name, label, each) for label, each in given.items())
        elif given is not None and name not in ("deaths", "exposures"):
            yield name, "", given


def _read(name: str, given: InputFile, date: datetime.date | None) -> object:
    if isinstance(given, CurveInput):
        return build_curve(given)
    if isinstance(given, ExperienceInput) and given.records:
        return read_records(given.records.reader_source(given), start=given.start, end=given.end)
    form = given.form if isinstance(given, ImprovementsInput) else None
    readers: dict[str, Callable[..., object]] = {
        "improvements": partial(read_improvements, form=form),
        "factors": read_factors,
        "population": read_population,
        "experience": read_experience,
        "portfolio": partial(read_portfolio, valuation=date),
        "table": partial(read_table, valuation=date),
        "sector": read_population,
        "benchmark_level": partial(read_benchmark, part="level"),
        "benchmark_trend": partial(read_benchmark, part="trend"),
        "references": read_population,
        "ag_parameters": read_ag_parameters,
        "comparators": read_table,
        "groups": read_groups,
        "panel": read_panel,
    }
    if parts := given.parts():
        return readers[name](**{key: part.reader_source(given) for key, part in parts.items()})
    return readers[name](given.reader_source())


def _entry(name: str, label: str, given: InputFile, value: object, read: list[Account]) -> Entry:
    files = [given, *given.parts().values()]
    counts = value.lives if isinstance(value, Experience) else value
    return Entry(
        name,
        label,
        source="; ".join(dict.fromkeys(file.source for file in files if file.source)),
        synthetic=any(file.synthetic for file in files),
        coverage="" if value is None else coverage(value),
        # A curve with the volatility adjustment is read again without it.
        files=tuple(read[:1] if isinstance(given, CurveInput) else read),
        processing=curve_processing(given) if isinstance(given, CurveInput) else "",
        completeness=Completeness.of(counts) if isinstance(counts, MortalityCounts) else None,
    )

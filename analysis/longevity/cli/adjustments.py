"""Improvements and factors on a life table that is named on the command line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from longevity.cli.output import print_notes
from longevity.cli.reading import reading
from longevity.core.errors import InputError

if TYPE_CHECKING:
    from longevity.core.table import LifeTable

ImprovementFiles = Annotated[
    list[Path] | None,
    typer.Option(
        help="Improvements of the table; twice for a file for each sex. Further settings go as "
        "--set improvements.long_term_rate=0.015."
    ),
]
BaseYear = Annotated[int | None, typer.Option(help="The year in which the base table holds.")]
FactorFile = Annotated[Path | None, typer.Option(help="The firm's factors by sex and age.")]
_FILES = ("improvements", "factors")


def apart(options: Sequence[str] | None) -> tuple[list[str], list[str]]:
    """The `--set` options of the improvements and factors, and all the others."""
    given = [option.removeprefix("inputs.") for option in options or ()]
    ours = [option for option in given if option.partition(".")[0] in _FILES]
    return ours, [option for option in given if option not in ours]


def adjusted(
    table: LifeTable,
    improvements: Sequence[Path] | None,
    base_year: int | None,
    factors: Path | None,
    options: Sequence[str],
) -> LifeTable:
    """`table` under the `improvements`, then times the `factors`."""
    if not improvements and base_year is not None:
        raise InputError("--base-year needs --improvements.")
    given: dict[str, Any] = {"factors": {"path": factors}} if factors else {}
    if improvements:
        given["improvements"] = {"path": improvements[0], "base_year": base_year}
    if idle := [option for option in options if option.partition(".")[0] not in given]:
        raise InputError(f"--set {idle[0]} needs --{idle[0].partition('.')[0]}.")
    if not given:
        return table

    from longevity.experience.basis import TableBasis
    from longevity.projection.improvements import improved, in_words
    from longevity.readers.kinds.factors import read_factors
    from longevity.readers.kinds.improvements import read_improvements

    inputs = _checked(given, options)
    with reading({name: file["path"] for name, file in given.items()}, None):
        if improvements:
            settings, schedule = inputs.improvements, inputs.improvements.schedule()
            sources = (replace(settings.reader_source(), path=path) for path in improvements)
            base, scale = table, read_improvements(*sources, form=settings.form)
            table = improved(base, scale, schedule)
            print_notes("Note", [in_words(scale, schedule, base)])
        if factors:
            own = read_factors(inputs.factors.reader_source())
            table = TableBasis(table, own=own).best_estimate
    return table


def _checked(given: dict[str, Any], options: Sequence[str]) -> Any:
    """The files with their `options`, as a study's inputs would have them."""
    from pydantic import ValidationError, create_model

    from longevity.readers.account import InputProblems
    from longevity.study.explanations import explain
    from longevity.study.overrides import apply_overrides
    from longevity.study.settings.base import Section
    from longevity.study.settings.experience_files import ImprovementsInput
    from longevity.study.settings.files import InputFile

    kinds: dict[str, Any] = {"improvements": (ImprovementsInput, ...), "factors": (InputFile, ...)}
    root = create_model("Files", __base__=Section, **{name: kinds[name] for name in given})
    apply_overrides(given, options, root)
    try:
        return root.model_validate(given)
    except ValidationError as error:
        raise InputProblems(*(f"--set: {explain(each, root)}" for each in error.errors())) from None

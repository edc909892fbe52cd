"""The part of an earlier run that an analysis of change needs, as an input of this one."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from longevity.capital.change import EarlierRun
from longevity.core.arrays import Floats
from longevity.core.errors import InputError
from longevity.pipeline import manifest
from longevity.pipeline.headline import Results, standard_figures
from longevity.pipeline.sources import copy_files
from longevity.study.inputs import Inputs, read_inputs
from longevity.study.load import load_study
from longevity.study.schema import Study

PREVIOUS, VALIDATION = "inputs/previous_run", "inputs/validation_data"
"""Where a run keeps what the two folders named under `review` gave it."""


@dataclass(frozen=True, eq=False)
class Previous:
    """An earlier run's settings, inputs and results, with the standard formula's `figures`."""

    run: EarlierRun
    study: Study
    inputs: Inputs
    figures: Floats
    results: Results


def take_previous(run: Path, copy: Path, currency: str) -> tuple[Previous, dict[str, str]]:
    """Copy and read what is needed of `run`; also gives the copies' hashes.

    Its own previous run stays behind, so a run does not grow with its line of forebears.
    """
    try:
        return _take(run, copy, currency)
    except InputError as error:
        raise InputError(f"review.previous_run: {error}") from None


def _take(run: Path, copy: Path, currency: str) -> tuple[Previous, dict[str, str]]:
    content = manifest.read(run)
    listed = content["inputs"] | content["outputs"]
    names = [n for n in content["inputs"] if not n.startswith((f"{PREVIOUS}/", f"{VALIDATION}/"))]
    names += ["study.yml", "results.json"]
    for name in names:
        path = PurePosixPath(name)
        if path.is_absolute() or ".." in path.parts or "\\" in name or not (run / name).is_file():
            raise InputError(f"The previous run {run} lacks its {name}.")
    hashes = copy_files({name: run / name for name in [*names, manifest.NAME]}, copy)
    if changed := [name for name in names if hashes[name] != listed.get(name)]:
        raise InputError(f"In the previous run {run}, {changed[0]} was changed after the run.")
    figures = standard_figures(results := manifest.results(copy))
    if figures is None:
        raise InputError(f"The previous run {run} has no chapter on capital to start from.")
    study = study_of(copy)
    if study.currency != currency:
        raise InputError(f"The previous run {run} is in {study.currency}, this one in {currency}.")
    inputs = read_inputs(study)
    earlier = EarlierRun(
        content["id"], study.version, study.valuation_date, study.draft, inputs.synthetic
    )
    return Previous(earlier, study, inputs, figures, results), hashes


def study_of(run: Path) -> Study:
    """The study in a run's folder, which may name no file outside it."""
    study = load_study(run / "study.yml")
    if manifest.read(run)["platform"].startswith("Windows"):
        # Release 0.1 wrote its paths there with backslashes.
        study = Study.model_validate(_with_slashes(study.model_dump()))
    paths = [located.path for located in study.files().values()]
    for path in (*paths, study.review.previous_run, study.review.validation_data):
        if path and not path.resolve().is_relative_to(run.resolve()):
            raise InputError(f"The study of the run {run} names {path}, which is not in that run.")
    return study


def _with_slashes(value: object) -> object:
    if isinstance(value, dict):
        return {key: _with_slashes(item) for key, item in value.items()}
    return Path(str(value).replace("\\", "/")) if isinstance(value, Path) else value

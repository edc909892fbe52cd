"""`longevity backtest`."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from longevity.cli.countries import read_countries
from longevity.cli.fit import model_choice
from longevity.cli.output import AsJson, print_columns, print_json, print_notes
from longevity.cli.reading import reading
from longevity.core.errors import ComputationError, InputError

if TYPE_CHECKING:
    from longevity.api.backtests import Backtest
    from longevity.assessment.scores import Scorecard

_FIGURES = ("crps", "bias", "inside_50", "inside_95", "above")
_PARTS = ("horizon", "sex", "origin", "population")
_CAVEAT = (
    "The forecasts overlap in time and populations move together, so they are far from "
    "independent: a small difference proves little."
)


def backtest(
    source: Annotated[
        Path | None, typer.Argument(help="A study, or a folder of populations.")
    ] = None,
    model: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="As population.model, or a .yml file with a model of your own. Repeatable. By "
            "default the study's, or else that of format 2.",
        ),
    ] = None,
    data: Annotated[Path | None, typer.Option(help="Deaths and exposures in one table.")] = None,
    deaths: Annotated[Path | None, typer.Option(help="Deaths, with --exposures.")] = None,
    exposures: Annotated[Path | None, typer.Option(help="Exposures, with --deaths.")] = None,
    origins: Annotated[
        str | None,
        typer.Option(metavar="YEAR,...", help="By default the last six that end in 4 or 9."),
    ] = None,
    horizons: Annotated[str, typer.Option(metavar="YEARS,...")] = "1,5,10,20",
    until: Annotated[int, typer.Option(metavar="YEAR", help="The last year tested.")] = 2019,
    one_year: Annotated[
        int,
        typer.Option(
            min=0,
            metavar="YEARS",
            help="Also test the one-year loss of a man and a woman of 65, in so many years.",
        ),
    ] = 0,
    paths: Annotated[int, typer.Option(min=2, help="Scenarios for each forecast.")] = 1000,
    seed: Annotated[int | None, typer.Option(min=0, help="By default the study's, or 1.")] = None,
    overrides: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Change a setting, such as population.ages=55-95, or say how to read a file.",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Score models' forecasts from earlier years against what followed."""
    from longevity.api import backtests

    files = {"data": data, "deaths": deaths, "exposures": exposures}
    if bool(source) == any(files.values()):
        raise InputError(
            "Give one of these: a study, a folder of populations, --data, or --deaths with "
            "--exposures."
        )
    trial: dict[str, Any] = {"until": until, "paths": paths, "one_year": one_year}
    trial["horizons"] = _numbers(horizons, "--horizons")
    trial["origins"] = None if origins is None else _numbers(origins, "--origins")
    models = [model_choice(text) for text in dict.fromkeys(model or ())]
    if source and (not source.is_dir() or (source / "study.yml").exists()):
        calls = _from_study(source, overrides or [], models)
    else:
        calls = _from_files(source, files, overrides or [], models)
    found, errors = [], []
    for call in calls:
        # Here `paths` counts the scenarios of all start years together.
        arguments: dict[str, Any] = call | trial | ({} if seed is None else {"seed": seed})
        try:
            found.append(backtests.backtest(**arguments))
        except ComputationError as error:
            errors.append(str(error))
    if not found:
        raise ComputationError(" ".join(errors))
    print_notes("Warning", [*errors, *(_failures(each) for each in found if each.failed)])
    if as_json:
        print_json({"models": [_as_json(each, found) for each in found], "errors": errors})
    else:
        _print(found)


def _from_study(path: Path, overrides: list[str], models: Sequence[Any]) -> list[dict[str, Any]]:
    from longevity.study.inputs import read_inputs
    from longevity.study.load import load_study

    choices = [[f"population.model={json.dumps(model, default=str)}"] for model in models] or [[]]
    studies = [load_study(path, [*overrides, *choice]) for choice in choices]
    inputs: dict[str, Any] = read_inputs(studies[0]).values
    if "population" not in inputs:
        raise InputError("The study has no population data to test on.")
    calls = []
    for study in studies:
        fitted, _ = study.population.window(inputs["population"], study.year)
        data = {"counts": inputs["population"], "references": inputs.get("references")}
        own = {"seed": study.seed, "last_year": int(fitted.years[-1])}
        calls.append(dict(study.population) | data | own)
    return calls


def _from_files(
    folder: Path | None, files: dict[str, Path | None], overrides: list[str], models: Sequence[Any]
) -> list[dict[str, Any]]:
    from longevity.readers.kinds.mortality import read_population
    from longevity.study.overrides import apply_overrides
    from longevity.study.schema import Study

    own = [each for each in overrides if each.startswith("population.")]
    options, settings = [each for each in overrides if each not in own], dict[str, Any]()
    if folder and options:
        raise InputError(f"With a folder, --set takes population.KEY=VALUE, not {options[0]!r}.")
    apply_overrides(settings, own, Study)
    if "paths" in settings.setdefault("population", {}):
        raise InputError("Give the number of scenarios with --paths.")
    with reading(files, options) as given:
        counts = read_countries(folder) if folder else read_population(**given)
    call = settings["population"] | {"counts": counts, "seed": 1}
    return [call | {"model": model} for model in models] or [call]


def _numbers(text: str, option: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{option} takes whole numbers with commas, not {text!r}.") from None


def _failures(test: Backtest) -> str:
    where = ", ".join(f"{each.population} {each.origin}".strip() for each in test.failed)
    return f"{test.model} gave no forecast from {where}. First: {test.failed[0].reason}"


def _figures(card: Scorecard) -> dict[str, float | None]:
    figures = {name: _finite(getattr(card, name)) for name in _FIGURES}
    return {"forecasts": len(card.forecasts), **figures}


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _as_json(test: Backtest, others: Sequence[Backtest]) -> dict[str, object]:
    parts = {
        f"by_{name}": {str(key): _figures(card) for key, card in test.by(name).items()}
        for name in _PARTS
    }
    return {
        "model": test.model,
        **_figures(test),
        "shared": _figures(test.shared_with(others)),
        **parts,
        "spreads": {label: _finite(spread) for label, spread in test.spreads.items()},
        "revisions": [asdict(each) for each in test.revisions],
        "failed": [asdict(each) for each in test.failed],
    }


def _print(tests: Sequence[Backtest]) -> None:
    print("Years lived between 65 and 90. CRPS and bias are in years; a lower CRPS is better.\n")
    rows: list[Sequence[object]] = [
        ("Model", "Part", "Forecasts", "CRPS", "Bias", "In 50%", "In 95%", "Above 99.5%")
    ]
    for test in tests:
        cards: dict[str, Scorecard] = {"all": test}
        if len((shared := test.shared_with(tests)).forecasts) < len(test.forecasts):
            cards["shared by all models"] = shared
        cards |= {f"horizon {key}": card for key, card in test.by("horizon").items()}
        for name in ("sex", "population"):
            if len(parts := test.by(name)) > 1:
                cards |= {str(key): card for key, card in parts.items()}
        for part, card in cards.items():
            figures: Sequence[str | None] = [None] * len(_FIGURES)
            if card.forecasts:
                shares = (f"{share:6.1%}" for share in (card.inside_50, card.inside_95, card.above))
                figures = (f"{card.crps:.3f}", f"{card.bias:+.3f}", *shares)
            rows.append((test.model * (part == "all"), part, len(card.forecasts), *figures))
    print_columns(rows)
    spreads = [
        (test.model, label or "all", f"{spread:.2f}" if math.isfinite(spread) else None)
        for test in tests
        for label, spread in test.spreads.items()
    ]
    if spreads:
        print("\nOne-year losses: the real spread over the modelled one, which should be 1.\n")
        print_columns([("Model", "Population", "Spread"), *spreads])
    print(f"\n{_CAVEAT}")


COMMANDS = (backtest,)

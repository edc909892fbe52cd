"""`longevity fit`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from longevity.cli.output import AsJson, print_json, print_notes, print_pairs
from longevity.cli.reading import ReadingOptions, reading
from longevity.core.errors import InputError

if TYPE_CHECKING:
    from longevity.core.counts import MortalityCounts
    from longevity.models.family import ModelChoice

_MODELS = (
    "lee-carter (least squares), poisson-lee-carter, renshaw-haberman, renshaw-haberman-simple "
    "(either also with -detrended), apc, cbd, m6, m7, m8, plat, plat-reduced, plat-to-1945, "
    "li-lee, or a .yml file with a model of your own."
)


def fit(
    sex: Annotated[Literal["male", "female"], typer.Option()],
    model: Annotated[str, typer.Option(metavar="NAME", help=_MODELS)] = "lee-carter",
    data: Annotated[Path | None, typer.Option(help="Deaths and exposures in one table.")] = None,
    deaths: Annotated[Path | None, typer.Option(help="Deaths, with --exposures.")] = None,
    exposures: Annotated[Path | None, typer.Option(help="Exposures, with --deaths.")] = None,
    ages: Annotated[str | None, typer.Option(metavar="FIRST-LAST")] = None,
    years: Annotated[str | None, typer.Option(metavar="FIRST-LAST")] = None,
    clip_cohorts: Annotated[
        int, typer.Option(metavar="N", help="Leave out the N oldest and N youngest cohorts.")
    ] = 0,
    last_cohort: Annotated[
        int | None, typer.Option(metavar="YEAR", help="No cohort effect for those born later.")
    ] = None,
    weight: Annotated[
        list[str] | None,
        typer.Option(metavar="YEAR=WEIGHT", help="A year's weight, such as 2020=0. Repeatable."),
    ] = None,
    reference: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE[,FILE]",
            help="For li-lee, another population: one table, or deaths,exposures. Repeatable.",
        ),
    ] = None,
    options: ReadingOptions = None,
    as_json: AsJson = False,
) -> None:
    """Fit one mortality model."""
    from longevity.api import fitting
    from longevity.readers.kinds.mortality import read_population

    spans, chosen = (_span(ages, "--ages"), _span(years, "--years")), model_choice(model)
    with reading({"data": data, "deaths": deaths, "exposures": exposures}, options) as files:
        counts = read_population(
            files.get("data"), deaths=files.get("deaths"), exposures=files.get("exposures")
        )
        references = {text: _reference(text) for text in reference or ()}
    counts = counts.select(ages=spans[0], years=spans[1], sex=sex)
    statistics = fitting.fit(
        chosen,
        counts,
        weights=dict(map(_year_weight, weight)) if weight else None,
        clip_cohorts=clip_cohorts,
        last_cohort=last_cohort,
        references=references,
    ).statistics
    print_notes("Note", _notes(model, counts))
    figures = asdict(statistics) | {"bic": statistics.bic}
    if as_json:
        print_json(figures)
    else:
        shown = {name: f"{figures[name]:.2f}" for name in ("loglik", "deviance", "bic")}
        shown["bic"] += " (loglik - parameters x ln(observations) / 2: higher is better)"
        print_pairs((figures | shown | {"converged": "yes"}).items())


def _notes(model: str, counts: MortalityCounts) -> Iterator[str]:
    if (missing := ~counts.observed).any():
        yield f"Left out, for want of deaths or exposure: {counts.name_cells(missing)}."
    if (empty := counts.observed & (counts.deaths == 0)).any():
        rule = "Half a death is counted" if model == "lee-carter" else "Nobody died"
        yield f"{rule} in: {counts.name_cells(empty, most=50)}."


def model_choice(text: str) -> ModelChoice:
    """A model's name as it is, or the mapping in the file that `text` names."""
    if Path(text).suffix.lower() not in (".yml", ".yaml", ".json"):
        return text
    from longevity.study.yaml_text import read_yaml

    own = read_yaml(Path(text))
    if not isinstance(own, dict):
        raise InputError(f"{text} holds no model: it needs at least the key periods.")
    return {"name": Path(text).stem, **own}


def _reference(text: str) -> MortalityCounts:
    from longevity.readers.kinds.mortality import read_population

    deaths, comma, exposures = text.partition(",")
    if not comma or Path(text).exists():
        return read_population(text)
    return read_population(deaths=deaths, exposures=exposures)


def _year_weight(text: str) -> tuple[int, float]:
    year, _, weight = text.partition("=")
    try:
        return int(year), float(weight)
    except ValueError:
        raise InputError(f"--weight takes YEAR=WEIGHT, such as 2020=0.5, not {text!r}.") from None


def _span(text: str | None, option: str) -> tuple[int, int] | None:
    if text is None:
        return None
    first, _, last = text.partition("-")
    if not (first.strip().isdecimal() and last.strip().isdecimal()):
        raise InputError(f"{option} takes the first and the last, such as 55-89, not {text!r}.")
    return int(first), int(last)


COMMANDS = (fit,)

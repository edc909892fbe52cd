"""Files for a user to start from: a study, and copies of the notebooks and report sources."""

import datetime
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from string import Template

from longevity.core.errors import InputError
from longevity.pipeline import resources
from longevity.pipeline.sources import copy_files, released_files
from longevity.pipeline.workspace import write_text
from longevity.study.load import load_study
from longevity.study.schema import Study
from longevity.study.settings.files import InputFile
from longevity.study.settings.report import PASSAGES
from longevity.study.upgrade import upgrade_study
from longevity.study.yaml_edit import with_setting

_THESIS = resources.EXAMPLE / "thesis"
_COUNTRIES = resources.EXAMPLE / "countries"


def write_starter(folder: Path, *, thesis: bool = False) -> Path:
    """Write the example's study and inputs into `folder`, or those of the thesis's setting.

    The example's title and texts stay behind: they would be false of the user's own inputs. So
    does its measure, as a firm needs approval to report any but the standard formula.
    """
    source = _THESIS if thesis else resources.EXAMPLE
    files = {
        path.relative_to(source).as_posix(): path
        for path in sorted(source.rglob("*"))
        if path.is_file()
        and path.suffix not in (".py", ".pyc")
        and not path.is_relative_to(_COUNTRIES)
        and (thesis or not path.is_relative_to(_THESIS))
    }
    if thesis:
        files |= {"curve.csv": resources.EXAMPLE / "curve.csv"}
    _write(files, folder)
    study = folder / "study.yml"
    if thesis:
        upgrade_study(study)  # It keeps the thesis's methods, whatever the latest defaults are.
    else:
        settings, section, _ = study.read_text(encoding="utf-8").partition("\nreport:\n")
        to_write = ("firm:", "logo: logo.png", "authors: []", "reviewers: []")
        lines = (f"  # {line}\n" for line in (*to_write, *(f"{name}:" for name in PASSAGES)))
        title = Study.model_fields["title"].default
        text = with_setting(settings + section + "".join(lines), ["title"], title)
        write_text(study, with_setting(text, ["capital", "reported"], "standard-formula"))
    return study


def write_country_study(folder: Path, country: str, today: datetime.date) -> Path:
    """Write a study with a country's usual conventions, at the last year's end, and no inputs."""
    templates = {path.stem: path for path in sorted(_COUNTRIES.glob("*.yml"))}
    if country.upper() not in templates:
        raise InputError(f"There is no study for {country!r}. Choose from {', '.join(templates)}.")
    _require_room(["study.yml"], folder)
    folder.mkdir(parents=True, exist_ok=True)
    template = Template(templates[country.upper()].read_text(encoding="utf-8"))
    write_text(folder / "study.yml", template.substitute(year=today.year - 1))
    return folder / "study.yml"


def files_to_get(study: Path) -> dict[str, str]:
    """From whom to get each file that the study names and that is not there, by its name."""
    return {
        file.path.name: file.source or ""
        for file in load_study(study).files().values()
        if isinstance(file, InputFile) and file.path and not file.path.exists()
    }


def write_sources(folder: Path) -> None:
    """Write copies of the notebooks and the report's sources into `folder`."""
    _write(released_files(), folder)


def _write(files: Mapping[str, Path], folder: Path) -> None:
    """Copy all `files` by name, or none, overwriting nothing."""
    _require_room(files, folder)
    try:
        copy_files(files, folder)
    except OSError:
        for name in files:
            with suppress(OSError):
                (folder / name).unlink()
        raise


def _require_room(names: Iterable[str], folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder.")
    if present := [name for name in names if (folder / name).exists()]:
        raise InputError(f"{folder} already holds {', '.join(present)}. Nothing was written.")

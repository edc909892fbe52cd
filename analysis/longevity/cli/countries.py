"""A folder of populations: pairs of files from the Human Mortality Database, or plain tables."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from longevity.core.errors import InputError

if TYPE_CHECKING:
    from longevity.core.counts import MortalityCounts

_DEATHS, _EXPOSURES = "Deaths_1x1", "Exposures_1x1"
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".parquet")


def read_countries(folder: Path) -> dict[str, MortalityCounts]:
    """Each population in `folder`, under the name of its files or of their subfolder."""
    from longevity.readers.kinds.mortality import read_population

    found: dict[str, dict[str, Path]] = {}

    def add(label: str, **files: Path) -> None:
        if label in found:
            raise InputError(f"{folder} holds the population {label} twice. Remove one.")
        found[label] = files

    for file in _files(folder):
        if _DEATHS in file.name or _EXPOSURES in file.name:
            deaths = file.with_name(file.name.replace(_EXPOSURES, _DEATHS))
            exposures = file.with_name(file.name.replace(_DEATHS, _EXPOSURES))
            if not (deaths.exists() and exposures.exists()):
                lacking = exposures if file == deaths else deaths
                raise InputError(f"{file} needs {lacking.name} beside it.")
            if file == deaths:
                add(_label(file.relative_to(folder), folder), deaths=deaths, exposures=exposures)
        elif file.parent == folder and file.suffix.lower() in _TABLES:
            add(file.stem, data=file)
    if not found:
        raise InputError(
            f"{folder} holds neither a study.yml nor any population. Give each one a table of "
            f"deaths and exposures, or two files such as NLD.{_DEATHS}.txt and "
            f"NLD.{_EXPOSURES}.txt."
        )
    return {label: read_population(**found[label]) for label in sorted(found)}


def _files(folder: Path) -> list[Path]:
    """Those down to COUNTRY/STATS/, as in the database's archives, but for hidden ones."""
    files = (file for depth in ("*", "*/*", "*/*/*") for file in sorted(folder.glob(depth)))
    return [file for file in files if file.is_file() and not file.name.startswith((".", "~$"))]


def _label(file: Path, folder: Path) -> str:
    own = file.stem.replace(_DEATHS, "").strip("._- ")
    return own or (file.parts[0] if len(file.parts) > 1 else folder.resolve().name)

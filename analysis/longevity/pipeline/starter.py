"""Files for a user to start from: a study, and copies of the notebooks and report sources."""

from collections.abc import Mapping
from pathlib import Path

from longevity.core.errors import InputError
from longevity.pipeline import resources
from longevity.pipeline.sources import copy_files, released_files
from longevity.pipeline.workspace import write_text
from longevity.study.formats import LATEST
from longevity.study.upgrade import upgrade_study
from longevity.study.yaml_edit import with_setting

_THESIS = resources.EXAMPLE / "thesis"
_THESIS_SHARES = ("curve.csv", "portfolio.csv")


def write_starter(folder: Path, *, thesis: bool = False) -> Path:
    """Write the example's study and inputs into `folder`, or those of the thesis's setting."""
    source = _THESIS if thesis else resources.EXAMPLE
    files = {
        path.relative_to(source).as_posix(): path
        for path in sorted(source.rglob("*"))
        if path.is_file()
        and path.suffix not in (".py", ".pyc")
        and (thesis or not path.is_relative_to(_THESIS))
    }
    if thesis:
        files |= {name: resources.EXAMPLE / name for name in _THESIS_SHARES}
    _write(files, folder)
    study = folder / "study.yml"
    if thesis:
        upgrade_study(study)  # It keeps the thesis's methods, whatever the latest defaults are.
    else:
        write_text(study, with_setting(study.read_text(encoding="utf-8"), ["format"], LATEST))
    return study


def write_sources(folder: Path) -> None:
    """Write copies of the notebooks and the report's sources into `folder`."""
    _write(released_files(), folder)


def _write(files: Mapping[str, Path], folder: Path) -> None:
    """Copy `files` by name, overwriting nothing."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder.")
    if present := [name for name in files if (folder / name).exists()]:
        raise InputError(f"{folder} already holds {', '.join(present)}. Nothing was written.")
    copy_files(files, folder)

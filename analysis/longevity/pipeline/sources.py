"""The notebooks and report sources of a run: the release's, under any copies of a reviewer's."""

from __future__ import annotations

import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from longevity.core.errors import InputError
from longevity.pipeline import resources
from longevity.pipeline.hashes import file_hash
from longevity.pipeline.strays import is_stray

_PARTS = {"notebooks": resources.NOTEBOOKS, "report": resources.REPORT}


@dataclass(frozen=True)
class Sources:
    """A private copy in `folder`, which cannot change during the run.

    `hashes` names each file as `notebooks/...` or `report/...`. `edited` are those that differ
    from the release's, and is None if no copies were asked for.
    """

    folder: Path
    hashes: dict[str, str]
    edited: tuple[str, ...] | None

    @classmethod
    def gather(cls, folder: Path, own: Path | None = None) -> Sources:
        """Copy the release's sources to `folder`, and over them those found in `own`."""
        released = copy_files(released_files(), folder)
        if own is None:
            return cls(folder, released, None)
        found = _files({part: own / part for part in _PARTS})
        if not found:
            raise InputError(
                f"{own} holds no notebooks/ or report/. To get copies: longevity sources {own}"
            )
        copies = copy_files(found, folder)
        edited = tuple(name for name in copies if copies[name] != released.get(name))
        return cls(folder, dict(sorted((released | copies).items())), edited)

    @property
    def report(self) -> Path:
        """The report's sources."""
        return self.folder / "report"

    def notebook(self, chapter: str) -> Path:
        """A chapter's notebook."""
        return self.folder / "notebooks" / f"{chapter}.ipynb"

    def is_edited(self, path: Path) -> bool:
        """Whether a file in `folder` is not the release's."""
        return path.relative_to(self.folder).as_posix() in (self.edited or ())


def released_files() -> dict[str, Path]:
    """The release's notebooks and report sources, by name."""
    return _files(_PARTS)


def copy_files(files: Mapping[str, Path], folder: Path) -> dict[str, str]:
    """Copy each file to its name under `folder`, and give the hashes of the copies."""
    for name, path in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, folder / name)
    return {name: file_hash(folder / name) for name in sorted(files)}


def _files(folders: Mapping[str, Path]) -> dict[str, Path]:
    """All but hidden and stray files."""
    named = {
        f"{part}/{path.relative_to(folder).as_posix()}": path
        for part, folder in folders.items()
        for path in folder.rglob("*.ipynb" if part == "notebooks" else "*")
    }
    return {
        name: path
        for name, path in named.items()
        if path.is_file() and "/." not in name and not is_stray(name)
    }

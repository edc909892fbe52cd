"""The folder in which chapters run: checked inputs go in, and each chapter leaves its record."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from longevity.pipeline import store
from longevity.study.schema import Study


@dataclass(frozen=True)
class Workspace:
    """Paths within the folder. The study's own files are in `inputs/`, as in a run."""

    folder: Path

    @property
    def settings(self) -> Path:
        """The study's settings. It is written last, so it shows that the inputs are in place."""
        return self.folder / "study.json"

    def input(self, name: str) -> Path:
        """A checked input."""
        return self.folder / "checked" / f"{name}.value"

    def chapter(self, name: str) -> Path:
        """The folder of all that a chapter makes."""
        return self.folder / "chapters" / name

    def record(self, chapter: str) -> Path:
        """A chapter's record. It is written last, so it shows that the chapter is done."""
        return self.chapter(chapter) / "record.json"

    def kept(self, chapter: str, name: str) -> Path:
        """An object that a chapter keeps for later ones."""
        return self.chapter(chapter) / "objects" / f"{name}.value"

    def all_kept(self, chapter: str) -> list[Path]:
        """Every object that a chapter has kept."""
        return sorted((self.chapter(chapter) / "objects").glob("*.value"))

    def memo(self, chapter: str) -> Path:
        """How a chapter may reuse its steps. It is absent where it may not."""
        return self.folder / "steps" / f"{chapter}.json"

    def reused(self, chapter: str) -> Path:
        """A line for each step that a chapter took from the cache."""
        return self.folder / "steps" / f"{chapter}.txt"

    def prepare(self, study: Study, inputs: Mapping[str, object]) -> None:
        """Write what the notebooks read."""
        for name, value in inputs.items():
            store.save(value, self.input(name))
        write_json(self.settings, study.model_dump(mode="json"))

    def study(self) -> Study:
        """The settings that `prepare` wrote."""
        return Study.model_validate_json(self.settings.read_bytes())


def write_json(path: Path, value: Any) -> None:
    """Write `value` the same way on every system."""
    write_text(path, json_text(value))


def json_text(value: Any) -> str:
    """What `write_json` writes."""
    return json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def write_text(path: Path, text: str) -> None:
    """Write `text` the same way on every system."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", newline="\n")

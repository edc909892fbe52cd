"""A new study, copied from the example."""

import shutil
from pathlib import Path

from longevity.core.errors import InputError
from longevity.pipeline import resources


def write_starter(folder: Path) -> Path:
    """Write the example's study and inputs into `folder`, overwriting nothing."""
    files = [
        path.relative_to(resources.EXAMPLE)
        for path in sorted(resources.EXAMPLE.rglob("*"))
        if path.is_file() and path.suffix not in (".py", ".pyc")
    ]
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder.")
    if present := [str(file) for file in files if (folder / file).exists()]:
        raise InputError(f"{folder} already holds {', '.join(present)}. Nothing was written.")
    for file in files:
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(resources.EXAMPLE / file, folder / file)
    return folder / "study.yml"

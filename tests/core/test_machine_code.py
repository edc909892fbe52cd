import importlib
import os
import sys
import time

import pytest

from longevity import core
from longevity.core.source import machine_code
from longevity.core.source.imports import files_reached

SOURCES = {
    "__init__": "",
    "constants": "RATE = 2.0\n",
    "inner": "from longevity.core import compiled\nfrom .constants import RATE\n"
    "@compiled.inline\ndef scaled(x):\n    return RATE * x\n",
    "outer": "from longevity.core import compiled\nfrom trial import inner\n"
    "@compiled.loop\ndef run(x):\n    return inner.scaled(x) + 1.0\n",
    "unrelated": "",
}


@pytest.fixture
def package(tmp_path, monkeypatch):
    (folder := tmp_path / "trial").mkdir()
    for name, source in SOURCES.items():
        (folder / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return folder


@pytest.fixture
def start(package, monkeypatch):
    """Gives the loop as a new process would import it."""

    def forget():
        for name in [name for name in sys.modules if name.partition(".")[0] == "trial"]:
            del sys.modules[name]

    def imported():
        forget()
        monkeypatch.setattr(core, "IMPORTED_AT", time.time())
        return importlib.import_module("trial.outer").run

    yield imported
    forget()


def outcome(run):
    return run(10.0), "reused" if run.stats.cache_hits else "compiled"


def test_a_loop_is_compiled_again_just_when_code_that_it_reaches_has_changed(package, start):
    assert outcome(start()) == (21.0, "compiled")
    (package / "unrelated.py").write_text("RATE = 5.0\n")
    assert outcome(start()) == (21.0, "reused")
    (package / "constants.py").write_text("RATE = 3.0\n")
    assert outcome(start()) == (31.0, "compiled")


def test_old_code_in_a_running_process_is_not_kept_under_the_new_hash(package, start):
    run = start()
    time.sleep(0.05)  # The clock that dates files is coarse.
    (package / "constants.py").write_text("RATE = 3.0\n")
    assert outcome(run) == (21.0, "compiled")
    assert outcome(start()) == (31.0, "compiled")


def test_a_damaged_loop_is_compiled_again(start):
    outcome(start())
    (path,) = machine_code.folder().iterdir()
    path.write_bytes(path.read_bytes()[:-9])
    assert outcome(start()) == (21.0, "compiled")


def test_a_loop_runs_with_nowhere_to_write(start, tmp_path, monkeypatch):
    (file := tmp_path / "file").touch()
    for name in ("NUMBA_CACHE_DIR", "LONGEVITY_CACHE"):
        monkeypatch.setenv(name, str(file))
    monkeypatch.setattr(machine_code.platformdirs, "user_cache_dir", lambda *a, **k: str(file))
    assert machine_code.folder() is None
    assert outcome(start()) == (21.0, "compiled")


def test_pruning_drops_the_old_and_the_surplus_and_nothing_else(tmp_path):
    days = {f"{'a' * 64}.loop": 0, f"{'b' * 64}.loop": 1, f"{'c' * 64}.loop": 31, "notes.txt": 99}
    for name, age in days.items():
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (time.time() - age * 86_400,) * 2)
    machine_code.prune(tmp_path)
    assert sorted(path.name[0] for path in tmp_path.iterdir()) == ["a", "b", "n"]
    machine_code.prune(tmp_path, most=1)
    assert sorted(path.name[0] for path in tmp_path.iterdir()) == ["a", "n"]


def test_a_loop_of_the_library_reaches_its_imports_and_not_the_floors_above():
    reached = files_reached("longevity.projection.closure")
    assert {"longevity.core.compiled", "longevity.core.arrays"} <= reached.keys()
    assert not any(name.startswith(("longevity.api", "longevity.capital")) for name in reached)

"""Notebooks in forked processes: each starts afresh, and on the library as it now is."""

import os

import pytest

from longevity.pipeline import resources
from longevity.pipeline.execution import forking
from longevity.pipeline.execution.processes import ChapterFailed, Processes
from longevity.pipeline.record import Record, flat_results
from longevity.pipeline.workspace import Workspace
from longevity.study.load import load_study
from tests.support.studies import small_study, stand_in

pytestmark = pytest.mark.skipif(not forking.AVAILABLE, reason="only Linux forks")

SPOILING = """
import os, numpy, longevity.core.arrays as arrays, threadpoolctl
found.result("age", arrays.LAST_AGE)
found.result("word", os.environ["WORD"])
found.result("hash", str(hash("a text")))
found.result("threads", max(pool["num_threads"] for pool in threadpoolctl.threadpool_info()))
arrays.LAST_AGE = 7
print("printed")
"""


def executed(code, folder, word=""):
    workspace = Workspace(folder / "work")
    workspace.prepare(load_study(small_study(folder)), {})
    source = stand_in(folder, "data", code) / "notebooks" / "data.ipynb"
    Processes({"WORD": word}).run(source, workspace)
    notebook = workspace.chapter("data") / "notebooks" / "data.ipynb"
    return flat_results([Record.read(workspace.record("data"))]), notebook.read_bytes()


def test_a_forked_notebook_gives_what_a_new_process_does(tmp_path, monkeypatch):
    first, _ = executed(SPOILING, tmp_path / "first", "one")
    second = executed(SPOILING, tmp_path / "second", "two")
    assert (first["data.age"], first["data.word"], first["data.threads"]) == (120, "one", 1)
    assert second[0] == first | {"data.word": "two"}
    monkeypatch.setattr(forking, "AVAILABLE", False)
    assert executed(SPOILING, tmp_path / "third", "two") == second


def test_a_killed_notebook_process_is_reported(tmp_path):
    with pytest.raises(ChapterFailed, match="its process was killed"):
        executed("import os; os.kill(os.getppid(), 9); os._exit(0)", tmp_path)


def test_a_server_is_replaced_if_it_died_or_holds_other_code(tmp_path, monkeypatch):
    monkeypatch.setattr(forking, "_server", None)
    monkeypatch.setattr(forking, "_SERVE", "import os; os.read(0, 1)")
    monkeypatch.setattr(resources, "LIBRARY", tmp_path)
    (module := tmp_path / "module.py").write_text("A = 1")

    def server():
        forking.warm_up()
        return forking._server.process

    servers = [server()]
    assert server() is servers[0]
    module.write_text("A = 2")
    os.utime(module, (0, 0))
    servers.append(server())
    monkeypatch.setenv("NUMBA_OPT", "1")
    servers.append(server())
    servers[-1].kill()
    servers[-1].wait()
    servers.append(server())
    assert [each.poll() is None for each in servers] == [False, False, False, True]
    forking._server.close()

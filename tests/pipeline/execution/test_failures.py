"""Runs that fail, are killed or meet each other. Their notebooks are short stand-ins."""

import errno
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT
from longevity.pipeline import manifest
from longevity.pipeline.execution import forking
from longevity.pipeline.execution.processes import ChapterFailed, Processes
from longevity.pipeline.hashes import folder_hashes
from longevity.pipeline.record import Record
from tests.support.commands import longevity, results
from tests.support.studies import small_study, stand_in

pytestmark = pytest.mark.xdist_group("failures")

OPTIONS = ("--only", "population", "--own-sources", "--engine", "builtin", "--jobs", "1")
SEED = "found.result('seed', chapter.setting('seed'))"


def study_running(code, folder, **settings):
    stand_in(folder, "population", code)
    return small_study(folder, inputs={"population": "population.csv"}, **settings)


def start(study, out):
    command = [sys.executable, "-m", "longevity", "run", study, "--out", out, *OPTIONS]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    """The parent folder of two runs that were built at the same time. Its path has braces."""
    home = tmp_path_factory.mktemp("twins") / "{braces} {0} }{"
    started = [
        start(study_running(SEED, home / f"study{seed}", seed=seed), home / "runs" / str(seed))
        for seed in (1, 2)
    ]
    for process in started:
        complaint = process.communicate()[1]
        assert process.returncode == 0, complaint
    return home / "runs"


def test_two_studies_at_once_keep_their_own_figures(twins):
    assert sorted(path.name for path in twins.iterdir()) == ["1", "2"]
    for seed in (1, 2):
        assert results(twins / str(seed)) == {"population.seed": seed}
        assert manifest.differences(twins / str(seed)) == []
    found = longevity("diff", twins / "1", twins / "2", "--json").json
    assert found["settings"] == [{"name": "seed", "old": 1, "new": 2}]


def test_own_sources_are_recorded_and_never_run_unasked(twins):
    run, edited = twins / "1", ["notebooks/population.ipynb", "report/index.qmd"]
    assert manifest.read(run)["own_sources"] == edited
    assert all((run / "sources" / name).is_file() for name in edited)
    assert "own words" in (run / "report.html").read_text(encoding="utf-8")
    refused = longevity("verify", run, "--recompute")
    assert refused.status == 2
    assert "--own-sources" in refused.err
    assert longevity("verify", run, "--recompute", "--own-sources").status == 0


@pytest.mark.parametrize("forked", {False, forking.AVAILABLE})
@pytest.mark.parametrize(
    ("code", "cause"),
    [("1 / 0", "ZeroDivisionError"), ("import os; os._exit(9)", "its kernel died")],
)
def test_a_failed_notebook_gives_exit_1_and_no_report(tmp_path, monkeypatch, code, cause, forked):
    monkeypatch.setattr(forking, "AVAILABLE", forked)
    study = study_running(code, tmp_path / "study")
    outcome = longevity("run", study, "--out", tmp_path / "runs" / "out", *OPTIONS)
    assert outcome.status == 1
    assert f"The chapter population failed: {cause}" in outcome.err
    (kept,) = (tmp_path / "runs").iterdir()
    assert kept.name == "out.failed-population.ipynb"
    assert code in kept.read_text(encoding="utf-8")


@pytest.fixture
def unexecuted(tmp_path, monkeypatch):
    """A study whose one chapter leaves its record at once, without a notebook's process."""

    def leave_record(processes, source, workspace):
        found, record = Findings(), Record("population")
        found.result("answer", 42, COUNT)
        record.add(found, workspace.chapter("population"), None)
        record.write(workspace.record("population"))

    monkeypatch.setattr(Processes, "run", leave_record)
    study = study_running("", tmp_path / "study")
    return ["run", study, "--out", tmp_path / "out", "--only", "population", "--own-sources"]


@pytest.fixture
def broken_quarto(tmp_path, monkeypatch):
    if os.name == "nt":
        pytest.skip("the stand-in for Quarto is a shell script")
    program = tmp_path / "quarto"
    program.write_text("#!/bin/sh\n[ $1 = --version ] && echo 9.9 && exit\necho Oops >&2; exit 1\n")
    program.chmod(0o755)
    which = shutil.which
    monkeypatch.setattr(
        shutil,
        "which",
        lambda name, **how: str(program) if name == "quarto" else which(name, **how),
    )


def test_if_quarto_fails_under_auto_the_built_in_engine_finishes(unexecuted, broken_quarto):
    outcome, out = longevity(*unexecuted), unexecuted[3]
    assert outcome.status == 0
    assert (
        "builtin rendered the report, as quarto 9.9 could not. quarto failed:\nOops" in outcome.err
    )
    assert (manifest.read(out)["engine"], manifest.differences(out)) == ("builtin", [])


def test_a_failure_while_rendering_keeps_what_was_computed(unexecuted, broken_quarto, tmp_path):
    outcome, kept = longevity(*unexecuted, "--engine", "quarto"), tmp_path / "out.unrendered"
    assert (outcome.status, f"are kept in {kept}" in outcome.err) == (1, True)
    assert results(kept) == {"population.answer": 42}
    assert (kept / "results.xlsx").is_file()
    assert not (tmp_path / "out").exists()
    assert "not a finished run" in longevity("verify", kept).err


def test_a_table_with_other_letters_than_asciis_tells_excel_its_encoding(tmp_path):
    found = Findings()
    found.export("plain", ["age"], [[65]])
    found.export("accented", ["år"], [[1960]])
    Record("one").add(found, tmp_path, None)
    assert (tmp_path / "tables" / "one-plain.csv").read_bytes() == b"age\n65\n"
    assert (tmp_path / "tables" / "one-accented.csv").read_bytes() == "år\n1960\n".encode(
        "utf-8-sig"
    )


@pytest.mark.parametrize(
    "error",
    [
        OSError(errno.ENOSPC, "in any language"),
        ChapterFailed("population", f"OSError: {os.strerror(errno.ENOSPC)}", Path("absent")),
    ],
)
def test_a_full_disk_is_named(unexecuted, monkeypatch, tmp_path, error):
    def fail(*arguments):
        raise error

    def usage(folder):
        return SimpleNamespace(free=0 if folder == tmp_path else 10**12)

    monkeypatch.setattr(Processes, "run", fail)
    monkeypatch.setattr(shutil, "disk_usage", usage)
    outcome = longevity(*unexecuted, "--engine", "builtin")
    assert (outcome.status, f"no space left for {tmp_path}. Free" in outcome.err) == (1, True)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_a_killed_run_harms_nothing_and_the_next_one_succeeds(twins, tmp_path):
    out, sign = tmp_path / "runs" / "out", tmp_path / "at-work"
    earlier = folder_hashes(shutil.copytree(twins / "1", out))
    waiting = f"import time; open({str(sign)!r}, 'w').close(); time.sleep(600)"
    process = start(study_running(waiting, tmp_path / "waiting"), out)
    wait_until(lambda: sign.exists() or process.poll() is not None)
    family = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.communicate()
    assert len(family) >= 2
    wait_until(lambda: all(map(is_gone, family)))

    study = study_running(SEED, tmp_path / "study", seed=3)
    for number in (signal.SIGKILL, signal.SIGTERM):
        process = start(study, out)
        assert any(line.startswith("report") for line in process.stderr)
        process.send_signal(number)
        process.communicate()
        assert folder_hashes(out) == earlier
        assert list(out.parent.rglob("manifest.json")) == [out / "manifest.json"]
    assert list(out.parent.iterdir()) == [out]

    assert longevity("run", study, "--out", out, *OPTIONS).status == 0
    assert results(out) == {"population.seed": 3}
    assert list(out.parent.iterdir()) == [out]


@pytest.mark.parametrize(
    ("settings", "arguments", "cause"),
    [
        ({"sede": 1}, (), "sede"),
        ({"title": "Pensions 年"}, (), "title: the PDF's fonts lack '年' (U+5E74)"),
        ({"inputs": {"population": "absent.csv"}}, (), "absent.csv"),
        ({"inputs": {"population": "curve.csv"}}, (), "curve.csv"),
        ({}, ("--only", "capitol"), "capitol"),
        ({}, ("--only", "change"), "review.previous_run"),
        ({}, ("--own-sources",), "longevity sources"),
        ({"review": {"previous_run": "."}}, (), "manifest.json"),
        ({"review": {"validation_data": "."}}, (), "review.validation_data"),
    ],
)
def test_a_bad_study_gives_exit_2_and_names_the_cause(tmp_path, settings, arguments, cause):
    study = small_study(tmp_path / "study", **settings)
    outcome = longevity("run", study, "--out", tmp_path / "out", *arguments)
    assert outcome.status == 2
    assert cause in outcome.err
    assert "unfinished-" not in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["study"]

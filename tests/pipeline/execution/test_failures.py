"""Runs that fail, are killed or meet each other. Their notebooks are short stand-ins."""

import os
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest

from longevity.pipeline import manifest
from longevity.pipeline.hashes import folder_hashes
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
    """The parent folder of two runs that were built at the same time."""
    home = tmp_path_factory.mktemp("twins")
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


@pytest.mark.parametrize(
    ("code", "cause"),
    [("1 / 0", "ZeroDivisionError"), ("import os; os._exit(9)", "its kernel died")],
)
def test_a_failed_notebook_gives_exit_1_and_no_report(tmp_path, code, cause):
    study = study_running(code, tmp_path / "study")
    outcome = longevity("run", study, "--out", tmp_path / "runs" / "out", *OPTIONS)
    assert outcome.status == 1
    assert f"The chapter population failed: {cause}" in outcome.err
    (kept,) = (tmp_path / "runs").iterdir()
    assert kept.name == "out.failed-population.ipynb"
    assert code in kept.read_text(encoding="utf-8")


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

"""What programs written against a release rely on, and the package as it is installed."""

import doctest
import importlib
import inspect
import os
import pkgutil
import re
import runpy
import subprocess
import sys
import zipfile

import pytest

import longevity
from tests.support import commands
from tests.support.needs import ROOT

PUBLIC = {
    "ComputationError",
    "Curve",
    "InputError",
    "InputWarning",
    "LifeTable",
    "LongevityError",
    "MortalityCounts",
    "Portfolio",
    "Source",
    "Terms",
    "apply_experience",
    "backtest",
    "cash_flows",
    "centre_on",
    "danish_stress",
    "fit",
    "improve",
    "one_year_var",
    "open_run",
    "portfolio_table",
    "project",
    "read_ag_parameters",
    "read_curve",
    "read_experience",
    "read_factors",
    "read_improvements",
    "read_population",
    "read_portfolio",
    "read_records",
    "read_table",
    "run_off_var",
    "run_study",
    "standard_formula",
}


def test_the_public_names_are_these():
    assert set(longevity.__all__) == PUBLIC
    assert all(inspect.getdoc(getattr(longevity, name)) for name in PUBLIC)
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8").partition("## The public")[2]
    assert [name for name in PUBLIC if f"`{name}" not in manual] == []


def test_help_imports_no_heavy_package():
    script = (
        "import sys\nfrom longevity.cli import main\n"
        "try: main(['--help'])\nexcept SystemExit: pass\n"
        "sys.exit(bool({'numpy', 'pandas', 'pydantic'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_the_examples_in_docstrings_hold():
    names = [module.name for module in pkgutil.walk_packages(longevity.__path__, "longevity.")]
    outcomes = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(outcome.attempted for outcome in outcomes) > 5
    assert not any(outcome.failed for outcome in outcomes)


@pytest.mark.parametrize("folder", ["docs", "tests/fixtures/release-0.1"])
def test_the_examples_in_the_manual_hold(folder, tmp_path, monkeypatch):
    assert commands.longevity("init", tmp_path).status == 0
    monkeypatch.chdir(tmp_path)
    text = (ROOT / folder / "api.md").read_text(encoding="utf-8").replace("```", "")
    test = doctest.DocTestParser().get_doctest(text, {}, "api.md", None, 0)
    outcome = doctest.DocTestRunner().run(test)
    assert outcome.attempted > 10
    assert not outcome.failed


def test_every_link_in_the_manual_leads_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    dead = [
        f"{page.name}: {link}"
        for page in pages
        for link in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
        if not (page.parent / link).exists()
    ]
    assert dead == []


@pytest.mark.parametrize("script", sorted((ROOT / "data").rglob("make_*.py")), ids=lambda p: p.stem)
def test_the_synthetic_data_is_what_its_script_makes(script, tmp_path):
    runpy.run_path(str(script))["main"](tmp_path)
    made = list(tmp_path.iterdir())
    assert made
    assert all(path.read_bytes() == (script.parent / path.name).read_bytes() for path in made)


def test_a_built_wheel_runs_in_any_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert "longevity/py.typed" in archive.namelist()
        archive.extractall(tmp_path / "site")
    (elsewhere := tmp_path / "elsewhere").mkdir()
    script = (
        "import longevity.cli, sys\n"
        "assert longevity.__file__.startswith(sys.argv[1])\n"
        "longevity.cli.main('run --quick --engine builtin --only population --no-cache'.split())"
    )
    finished = subprocess.run(
        [sys.executable, "-c", script, tmp_path / "site"],
        cwd=elsewhere,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stderr
    (run,) = (elsewhere / "runs").glob("1.0-*")
    assert (run / "report.pdf").stat().st_size > 0
    assert commands.results(run)["population.last_year"] == 2011

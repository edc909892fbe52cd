"""The cache's entries, the keys of chapters, and single steps."""

import ast
import json
import os
import shutil
import stat
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import longevity as public
from longevity import Curve
from longevity.chapters.chapter import Chapter
from longevity.chapters.plan import declared
from longevity.core.table import remaining_life
from longevity.pipeline import environment, resources, store
from longevity.pipeline.cache import keys, memo
from longevity.pipeline.cache.disk import KEPT_DAYS, Cache
from longevity.pipeline.cache.library import Library, notebook_imports
from longevity.pipeline.execution import snapshot
from longevity.pipeline.execution.builder import Builder
from longevity.pipeline.sources import Sources
from longevity.pipeline.workspace import Workspace, write_text
from longevity.study.load import load_study
from tests.support.commands import longevity
from tests.support.studies import small_study, stand_in

pytestmark = pytest.mark.xdist_group("cache")

KEY, OTHER = "a" * 64, "b" * 64


@pytest.fixture(scope="module")
def library():
    return Library.read()


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("LONGEVITY_CACHE", str(tmp_path / "cache"))
    found = Cache.of_user()
    assert found.open() is None
    return found


@pytest.fixture
def work(tmp_path):
    write_text(tmp_path / "work" / "tables" / "one.csv", "x" * 1000)
    return tmp_path / "work"


@pytest.mark.parametrize("damage", ["a bit", "the end", "everything", "another's name"])
def test_a_damaged_entry_is_not_used(cache, work, tmp_path, damage):
    cache.keep("step", OTHER, work)
    other = cache.files()[0][0].read_bytes()
    cache.keep("step", KEY, work)
    assert cache.restore("step", KEY, tmp_path / "sound")
    assert (tmp_path / "sound" / "tables" / "one.csv").read_text() == "x" * 1000
    (path,) = cache.folder.glob(f"*{KEY}*")
    data = path.read_bytes()
    damaged = {"a bit": data.replace(b"xx", b"xy", 1), "the end": data[:-9], "everything": b""}
    path.write_bytes(damaged.get(damage, other))
    assert not cache.restore("step", KEY, tmp_path / "damaged")
    assert not (tmp_path / "damaged").exists()


def test_writers_and_readers_of_one_entry_do_not_disturb_each_other(cache, work, tmp_path):
    def use(number):
        cache.keep("step", KEY, work)
        assert cache.restore("step", KEY, tmp_path / str(number))
        return (tmp_path / str(number) / "tables" / "one.csv").read_text()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(use, range(40))) == {"x" * 1000}


def test_the_least_recently_used_and_the_old_entries_go(cache, work, tmp_path):
    for name, days in (("a", 3), ("b", 2), ("c", 1), ("d", KEPT_DAYS + 1)):
        cache.keep("step", name * 64, work)
        os.utime(cache.folder / f"step-{name * 64}.entry", (0, time.time() - days * 86_400))
    cache.prune()
    assert [cache.holds("step", name * 64) for name in "abcd"] == [True, True, True, False]
    cache.restore("step", KEY, tmp_path / "used")
    replace(cache, limit=2 * cache.files()[0][1].st_size).prune()
    assert [cache.holds("step", name * 64) for name in "abc"] == [True, False, True]


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions")
def test_the_cache_is_private(cache, work):
    cache.keep("step", KEY, work, {"a": "note"})
    for path in (cache.folder, *cache.folder.iterdir()):
        assert stat.S_IMODE(path.stat().st_mode) & 0o077 == 0


def test_users_can_find_the_cache_and_clear_nothing_but_it(cache, work, monkeypatch):
    cache.keep("step", KEY, work)
    mine = [cache.folder / "mine.txt", cache.folder.parent / "mine.txt"]
    for path in mine:
        path.write_text("mine")
    found = longevity("cache", "--json").json
    assert (found["folder"], found["entries"]) == (str(cache.folder), 1)
    assert longevity("cache", "--clear", "--json").json["entries"] == 0
    assert all(path.exists() for path in mine)
    assert Cache(mine[0] / "entries").open()
    monkeypatch.setenv("LONGEVITY_CACHE_GB", "plenty")
    assert longevity("cache").status == 2


def test_code_counts_as_far_as_it_can_be_imported(tmp_path):
    for name, text in {
        "__init__.py": "from longevity.b import unrelated",
        "a/__init__.py": "",
        "a/first.py": "def f():\n    from . import late\n    from ..c.finder import find",
        "a/late.py": "import numpy",
        "a/unused.py": "",
        "b.py": "",
        "c/__init__.py": "",
        "c/finder.py": "import pkgutil",
        "c/found.py": "",
        "c/figures.csv": "1",
    }.items():
        write_text(tmp_path / name, text)
    before = Library.read(tmp_path)
    reached = before.reach(["longevity.a.first.f"])
    names = {name.removeprefix("longevity.") for name in reached}
    assert names == {"longevity", "a", "a.first", "a.late", "c", "c.finder", "c.found"}
    assert before.reach(["longevity.unrelated"]).keys() == {"longevity", "longevity.b"}
    write_text(tmp_path / "a" / "unused.py", "x = 1")
    assert before.is_current(reached)
    write_text(tmp_path / "c" / "figures.csv", "2")
    assert not before.is_current(reached)
    assert keys.changed(reached, Library.read(tmp_path).reach(["longevity.a.first"])) == [
        "longevity.c"
    ]


def test_the_projection_does_not_rest_on_the_code_for_capital(library):
    reached = library.reach(notebook_imports(resources.NOTEBOOKS / "population.ipynb"))
    assert {"longevity.models.lee_carter", "longevity.exhibits.drawing"} <= reached.keys()
    assert not [name for name in reached if name.startswith(("longevity.capital", "longevity.cli"))]


@pytest.mark.parametrize("name", public.__all__)
def test_a_public_name_stands_for_the_code_behind_it(library, name):
    home = getattr(public, name).__module__
    assert library.reach([f"longevity.{name}"]).keys() >= library.reach([home]).keys()


@pytest.mark.parametrize(
    ("code", "reaches_capital"),
    [
        ("import longevity\nlongevity.project(counts).sample(1)", False),
        ("from longevity import project", False),
        ("import longevity\nlongevity.project\nrun(longevity.one_year_var)", True),
        ("import longevity\nlongevity.project\ngetattr(longevity, name)", True),
        ("import longevity as lv\nlv.project", True),
    ],
)
def test_a_notebook_rests_on_the_public_names_it_may_use(library, tmp_path, code, reaches_capital):
    write_text(tmp_path / "n", json.dumps({"cells": [{"cell_type": "code", "source": [code]}]}))
    reached = library.reach(notebook_imports(tmp_path / "n"))
    assert "longevity.projection.start_years" in reached
    assert ("longevity.capital.one_year" in reached) == reaches_capital


@pytest.mark.parametrize("path", sorted(resources.NOTEBOOKS.glob("*.ipynb")), ids=lambda p: p.stem)
def test_a_notebook_imports_at_most_six_modules(library, path):
    cells = json.loads(path.read_bytes())["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    modules = set()
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            modules |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            modules |= {name if name in library.hashes else node.module for name in names}
    assert 0 < len(modules) <= 6


def test_a_module_that_was_at_rest_is_still_seen_to_change(tmp_path, monkeypatch):
    monkeypatch.setattr("longevity.pipeline.cache.library._SECONDS_AT_REST", -60)
    write_text(tmp_path / "__init__.py", "")
    write_text(tmp_path / "a.py", "x = 1")
    library = Library.read(tmp_path)
    assert library.stamps.keys() == {"longevity.a"}
    write_text(tmp_path / "a.py", "x = 1")
    assert library.is_current(["longevity.a"])
    write_text(tmp_path / "a.py", "x = 22")
    assert not library.is_current(["longevity.a"])


def prepared(study, folder, *overrides, quick=False):
    workspace = Workspace(folder)
    taken = snapshot.take(load_study(study, overrides, quick=quick), folder)
    workspace.prepare(taken.study, taken.inputs.values)
    return workspace


def test_a_key_covers_what_is_declared_and_says_what_changed(tmp_path, library, monkeypatch):
    study = small_study(tmp_path / "study", population={})
    notebook = stand_in(tmp_path, "population", "") / "notebooks" / "population.ipynb"
    chapter = Chapter("population", "", 0, (), ("population",), ("seed", "population"), ("data",))

    def made_from(name, *overrides, kept=None, code=library, **options):
        workspace = prepared(study, tmp_path / name, *overrides, **options)
        store.save(kept, workspace.kept("data", "value"))
        write_text(workspace.record("data"), "{}")
        return keys.ingredients(chapter, workspace, notebook, code)

    def edited(module):
        return replace(library, hashes=library.hashes | {f"longevity.{module}": "edited"})

    first = made_from("first")
    assert made_from("a", "title=Other", "valuation.shock=0.25") == first
    assert made_from("b", code=edited("capital.standard")) == first
    assert keys.why(first, [None, {"input": 3}]) == "not in the cache"
    draft = made_from("c", quick=True)
    assert "population.paths" in keys.changed(first["setting"], draft["setting"])
    assert keys.why(made_from("d", "seed=2"), [draft, first]) == "changed: setting seed"
    assert keys.why(made_from("e", kept=1), [first]) == "changed: chapter data"
    # The stand-in imports neither of these; its settings and its input bring them.
    for module in ("models.smoothing", "core.counts"):
        changed = made_from(module, code=edited(module))
        assert keys.why(changed, [first]) == f"changed: code longevity.{module}"
    upgraded = environment.packages() | {"numpy": "99"}
    monkeypatch.setattr(environment, "packages", lambda: upgraded)
    assert keys.why(made_from("f"), [first]) == "changed: package numpy"


def test_a_step_is_reused_by_content(cache, library):
    def call(step, *args, code=library, numpy="1", **kwargs):
        settings = memo.Memo(str(cache.folder), code, {"numpy": numpy})
        return memo.call(step, args, kwargs, settings)

    q = np.array([0.5, 0.5, 1.0])
    assert call(remaining_life, q) == (1.25, False)
    assert call(remaining_life, q.copy()) == (1.25, True)
    assert call(remaining_life, q[1:]) == (1.0, False)
    assert call(remaining_life, q, numpy="2") == (1.25, False)
    assert call(Curve.flat(0.25).discount, terms=1) == (pytest.approx(0.8), False)
    assert call(Curve.flat(1.0).discount, terms=1) == (pytest.approx(0.5), False)
    edited = replace(library, hashes=library.hashes | {"longevity.core.arrays": "edited"})
    # Neither reused, nor kept: the code on disk is not the code of this key.
    assert [call(remaining_life, q, code=edited)[1] for _ in range(2)] == [False, False]
    with pytest.raises(TypeError, match="named functions"):
        call(lambda: 1)


def test_a_chapter_reuses_its_steps_but_never_a_draft_or_a_damaged_entry(cache, library, tmp_path):
    code = """
from longevity.core.seeds import derive
chapter.keep("seed", chapter.cached(derive, chapter.setting("seed")))
chapter.keep("paths", chapter.setting("population").paths)"""
    sources = Sources(stand_in(tmp_path / "sources", "population", code), {}, None)
    study = small_study(tmp_path / "study", inputs={"population": "population.csv"}, population={})

    def build(quick):
        shutil.rmtree(tmp_path / "work", ignore_errors=True)
        workspace, log = prepared(study, tmp_path / "work", quick=quick), []
        builder = Builder(sources, library, cache, 1, progress=lambda *line: log.append(line[1:]))
        builder.build([declared()["population"]], workspace)
        return store.load(workspace.kept("population", "paths")), log

    draft, _ = build(quick=True)
    full, log = build(quick=False)
    assert draft < full == load_study(study).population.paths
    assert log[1] == ("done", "reused derive")
    assert build(quick=True) == (draft, [("cached", "")])
    for path in cache.folder.glob("*.entry"):
        path.write_bytes(path.read_bytes()[:-1])
    assert build(quick=False) == (full, [("started", "its entry was damaged"), ("done", "")])
    assert build(quick=False) == (full, [("cached", "")])

import os

import pytest
from filelock import FileLock
from hypothesis import settings
from threadpoolctl import threadpool_limits

from tests.support import commands

settings.register_profile("quick", max_examples=40, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a fixture go to one process, so that none builds or awaits it again."""
    for item in items:
        if item.get_closest_marker("xdist_group"):
            continue
        fixtures = item._fixtureinfo.name2fixturedefs
        if "example_run" in fixtures:
            item.add_marker(pytest.mark.xdist_group("example"))
        elif any(definitions[-1].scope == "module" for definitions in fixtures.values()):
            item.add_marker(pytest.mark.xdist_group(item.module.__name__))


@pytest.fixture(scope="session")
def shared_folder(tmp_path_factory):
    """A folder that all processes of this test run share."""
    base = tmp_path_factory.getbasetemp()
    return base.parent if "PYTEST_XDIST_WORKER" in os.environ else base


@pytest.fixture(scope="session", autouse=True)
def isolated(shared_folder):
    """A cache of the test run's own, and one BLAS thread for each of its processes."""
    with pytest.MonkeyPatch.context() as patch, threadpool_limits(1):
        patch.setenv("LONGEVITY_CACHE", str(shared_folder / "cache"))
        yield


@pytest.fixture(scope="session")
def example_run(shared_folder):
    """The folder of a draft of the whole example, built once. Tests must not change it."""
    folder = shared_folder / "example"
    with FileLock(shared_folder / "example.lock"):
        if not folder.exists():
            commands.run(folder)
    return folder

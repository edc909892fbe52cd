import os
import signal
import socket
import threading

import numpy as np
import pytest

import longevity
from longevity import Curve, InputError, Portfolio, Terms
from longevity.capital.run_off_model import run_off_capital
from longevity.core import blocks
from longevity.pipeline.execution.cluster import Cluster
from longevity.pipeline.execution.workers import Threads, check_scheduler
from tests.support import commands
from tests.support.plain import lee_carter_counts

pytestmark = pytest.mark.xdist_group("cluster")

FIT = longevity.fit("lee-carter", lee_carter_counts(exposure=20_000)[0])


def capital():
    """A bootstrap, a best estimate and a nested simulation."""
    projection = FIT.project(seed=1, paths=2000, horizon=62, bootstraps=200)
    member = Portfolio.of("male", 60, 1000)
    (result,) = run_off_capital([member], projection, Curve.flat(0.02), 2020, Terms(), paths=500)
    return result.run_off.scr


@pytest.fixture(scope="module")
def local_cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        yield cluster


@pytest.fixture
def cluster(local_cluster):
    connection = Cluster(local_cluster.scheduler_address)
    yield connection
    connection.close()


def test_threads_give_the_serial_result():
    with blocks.using(Threads(3)):
        threaded = capital()
    assert np.array_equal(threaded, capital())


def test_a_block_may_run_blocks_of_its_own():
    def inner_total(block):
        return sum(blocks.map_blocks(lambda inner: inner.size, blocks.split(10, 3, 0)))

    with blocks.using(Threads(2)):
        assert list(blocks.map_blocks(inner_total, blocks.split(6, 1, 0))) == [10] * 6


@pytest.mark.parametrize("steps", [2, 7])
def test_steps_run_side_by_side_in_order_and_may_run_blocks(steps):
    both = threading.Barrier(2)

    def step(n):
        if n < 2:
            both.wait(timeout=60)
        return sum(blocks.map_blocks(lambda block: block.size, blocks.split(n + 1, 2, 0)))

    with blocks.using(Threads(3)):
        assert blocks.map_steps(step, range(steps)) == list(range(1, steps + 1))


def test_a_cluster_gives_the_serial_result(cluster):
    cluster.check()
    with blocks.using(cluster):
        spread = capital()
    assert np.array_equal(spread, capital())


def test_a_run_on_a_cluster_has_the_results_of_a_local_one(local_cluster, tmp_path):
    chapter = ("--only", "population", "--no-cache")
    address = local_cluster.scheduler_address
    done_before = local_cluster.scheduler.n_tasks
    spread = commands.run(tmp_path / "spread", *chapter, "--scheduler", address)
    assert local_cluster.scheduler.n_tasks > done_before
    assert spread == commands.run(tmp_path / "local", *chapter, "--jobs", 1)


def test_a_worker_killed_on_the_way_changes_nothing(local_cluster, cluster):
    victim = next(iter(local_cluster.workers.values())).pid

    class Killing:
        killed = False

        def map(self, work, parts):
            for result in cluster.map(work, parts):
                if len(parts) > 10 and not self.killed:
                    os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
                    self.killed = True
                yield result

    with blocks.using(workers := Killing()):
        spread = capital()
    assert workers.killed
    assert np.array_equal(spread, capital())


def test_an_unreachable_scheduler_is_named():
    pytest.importorskip("distributed")
    # Our own port, on which nothing listens.
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"):
            check_scheduler(address)

import os
import signal
import socket
import time
from functools import partial

import pytest
from planting import planted

import motifmodel as mm
from motifmodel.cli import run
from motifmodel.runtime import cluster as cluster_module
from motifmodel.runtime.checkpoint import Checkpoint
from motifmodel.runtime.cluster import dask_executor
from motifmodel.runtime.jobs import Jobs

distributed = pytest.importorskip("distributed")

# A killed worker leaves its sockets for the garbage collector.
pytestmark = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2) as running:
        yield running


def test_a_job_travels_once_to_each_worker(cluster):
    packed = []

    class Job:
        """Each copy that is unpickled gets a mark of its own."""

        def __reduce__(self):
            packed.append(self)
            return partial(unpack, os.urandom), ()

    def unpack(random):
        mark = random(8)
        return lambda index: (index, os.getpid(), mark)

    with distributed.Client(cluster, set_as_default=False) as client:
        client.amm.stop()  # it may take the copy from a worker that is idle for a moment
        indices, workers, marks = zip(*Jobs(client.get_executor()).map("", Job(), 40), strict=True)
    assert indices == tuple(range(40))
    assert len(packed) == 1
    assert len(set(marks)) == len(set(workers))


def test_a_jobs_own_error_is_not_blamed_on_the_cluster(cluster):
    with dask_executor(cluster.scheduler_address) as executor, pytest.raises(ZeroDivisionError):
        Jobs(executor).map("", lambda index: 1 / index, 2)


def test_a_worker_can_be_killed_without_changing_the_result(cluster):
    network, victims = planted().network, [next(iter(cluster.workers.values())).pid]

    def kill_one(step, done, total):
        if step.startswith("Refitting") and done == 2:
            os.kill(victims.pop(), signal.SIGKILL)

    with dask_executor(cluster.scheduler_address) as executor:
        result = mm.fit(network, 4, null_networks=8, executor=executor, progress=kill_one)
    assert not victims
    assert result == mm.fit(network, 4, null_networks=8, workers=1)


def test_the_command_takes_a_scheduler_and_grows_alike_on_it(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("motifmodel.tasks.discover._LISTED", (0, 0))
    arguments = ["discover", "demo", "-n", "4", "--null-networks", "4", "--alpha", "0.2"]
    assert run([*arguments, "--scheduler", cluster.scheduler_address, "--out", str(tmp_path)]) == 0
    alone = mm.discover("demo", 4, null_networks=4, alpha=0.2, workers=1)
    assert mm.load(tmp_path) == alone
    assert alone.proposers == {"4": "grown"} and alone.motifs


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch, capsys):
    monkeypatch.setattr(cluster_module, "_PATIENCE_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert run(["fit", "demo", "--scheduler", address]) == 2
    assert "No Dask scheduler answers" in capsys.readouterr().err


def test_a_job_outlives_the_only_worker_but_not_the_cluster(monkeypatch, capsys, caplog, tmp_path):
    """The worker is killed after one job, and the cluster closed after its successor did one."""
    workers = []

    def job(index):
        earlier = len(list(tmp_path.glob("done-*")))
        while earlier and not (tmp_path / f"go-{earlier}").exists():
            time.sleep(0.01)
        (tmp_path / f"done-{index}").touch()
        return os.getpid()

    def fit(*_, executor, checkpoint, **__):
        def interfere(step, done, total):
            if done == 1:
                workers.append(cluster.workers[0].pid)
                os.kill(workers[0], signal.SIGKILL)
                (tmp_path / "go-1").touch()
            if done == 2:
                cluster.close()

        Jobs(executor, interfere, Checkpoint(checkpoint, "run", resume=False)).map(
            "step", job, 3, keep=True
        )

    monkeypatch.setattr(mm, "fit", fit)
    with local_cluster(1) as cluster:
        arguments = ["--scheduler", cluster.scheduler_address, "--out", str(tmp_path)]
        status = run(["fit", "demo", *arguments])
    assert status == 2
    last = capsys.readouterr().err.splitlines()[-1]
    assert last.startswith("Error: The Dask cluster closed") and "--resume" in last
    assert not [record for record in caplog.records if record.name == "distributed.client"]
    kept = Checkpoint(tmp_path / ".motifmodel-checkpoint", "run", resume=True).done
    assert [pid == workers[0] for pid in kept.values()] == [True, False]

"""Real worker processes, local and under Dask, give the same results and may die."""

import json
import socket
import subprocess
import sys
import time
from contextlib import suppress
from types import SimpleNamespace

import pytest

from mrsunmix.batch import Status, cluster, run_batch
from mrsunmix.errors import UnmixError
from mrsunmix.model.progress import Monitor
from tests.batch.cohort import RECIPE, assert_same_results, local_workers, write_scan

pytestmark = pytest.mark.usefixtures("reports_without_figures")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def scans(tmp_path):
    return [write_scan(tmp_path / f"{n}.h5", (3, 1 + n, 0), seed=n) for n in range(3)]


def test_a_local_worker_that_dies_costs_only_its_own_file(scans, tmp_path):
    killed = []

    def kill_one_worker():
        if not killed and (workers := local_workers()):
            killed.append(workers[0].kill())
        return False

    monitor = Monitor(cancel=SimpleNamespace(is_set=kill_one_worker))
    summary = run_batch(scans, RECIPE, tmp_path / "out", jobs=2, monitor=monitor)
    (failure,) = summary.failures
    assert "died" in failure.message and not local_workers()
    survivors = [scan for scan in scans if scan != failure.source]
    resumed = run_batch(survivors, RECIPE, tmp_path / "out", jobs=1)
    assert {outcome.status for outcome in resumed.outcomes} == {Status.RESUMED}
    for name in ("out", "serial"):
        run_batch(scans, RECIPE, tmp_path / name, jobs=1)
    assert_same_results(
        *(run_batch(scans, RECIPE, tmp_path / n, jobs=1) for n in ("out", "serial"))
    )


@pytest.fixture
def dask_cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    contact, processes = tmp_path / "scheduler.json", {}

    def start(name, program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOOPBACK, *arguments]
        with (tmp_path / f"{name}.log").open("w") as log:
            processes[name] = subprocess.Popen([*command, "--scheduler-file", contact], stderr=log)

    try:
        start("scheduler", "scheduler", "--port", "0")
        for name in ("first", "second"):
            arguments = ["--no-nanny", "--nthreads", "1", "--local-directory", tmp_path]
            start(name, "worker", "--name", name, *arguments)
        address = address_in(contact)
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield SimpleNamespace(address=address, client=client, processes=processes)
    finally:
        for process in processes.values():
            process.kill()
            process.wait()


def address_in(contact):
    for _ in range(1200):
        with suppress(OSError, ValueError):
            return json.loads(contact.read_text())["address"]
        time.sleep(0.1)
    pytest.fail("the scheduler did not start")


def test_dask_gives_the_same_results_though_a_worker_is_killed(scans, tmp_path, dask_cluster):
    client, killed = dask_cluster.client, []

    def kill_a_busy_worker():
        if not killed and (busy := [at for at, tasks in client.processing().items() if tasks]):
            killed.append(client.scheduler_info()["workers"][busy[0]]["name"])
            dask_cluster.processes[killed[0]].kill()
        return False

    monitor = Monitor(cancel=SimpleNamespace(is_set=kill_a_busy_worker))
    address = dask_cluster.address
    summary = run_batch(scans, RECIPE, tmp_path / "out", scheduler=address, monitor=monitor)
    assert killed and len(client.nthreads()) == 1
    assert_same_results(summary, run_batch(scans, RECIPE, tmp_path / "serial", jobs=1))

    def kill_the_scheduler(outcome):
        dask_cluster.processes["scheduler"].kill()

    client.close()
    with pytest.raises(UnmixError, match="has gone"):
        run_batch(scans, RECIPE, tmp_path / "cut", scheduler=address, on_outcome=kill_the_scheduler)


def test_a_scheduler_that_does_not_answer_is_refused(scans, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_S", 0.2)
    with socket.socket() as reserved, pytest.raises(UnmixError, match="No Dask scheduler answers"):
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        run_batch(scans, RECIPE, tmp_path / "out", scheduler=address)


def test_without_the_cluster_extra_the_remedy_is_named(scans, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(UnmixError, match="cluster extra"):
        run_batch(scans, RECIPE, tmp_path / "out", scheduler="never used")

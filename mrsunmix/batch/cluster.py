"""Running jobs on Dask distributed, whose workers must see the same files at the same paths."""

import time
from collections.abc import Generator, Sequence
from typing import Any

from mrsunmix.batch.job import BatchJob, Outcome, failure, run_job
from mrsunmix.batch.local import DIED, POLL_S
from mrsunmix.errors import UnmixError
from mrsunmix.model.progress import Monitor

CONNECT_S = 10
WORKERLESS_S = 300  # long enough for a queueing system to start or replace workers
_CENSUS_S = 1
_UNDER_WAY = ("pending", "lost")


def run_on_cluster(jobs: Sequence[BatchJob], address: str, monitor: Monitor) -> Generator[Outcome]:
    """Outcomes as they finish. The scheduler gives a lost worker's jobs to the others."""
    with _connect(address) as client:
        futures = client.map(run_job, jobs, pure=False)
        running = dict(zip(futures, jobs, strict=True))
        watch = _Watch(client, address)
        while running:
            time.sleep(POLL_S)
            monitor.check()
            watch.check(monitor)
            for future in [future for future in running if future.status not in _UNDER_WAY]:
                try:
                    outcome = _outcome(future, running[future], address)
                except TimeoutError:  # its worker has just died, and another will repeat it
                    continue
                del running[future]
                yield outcome


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise UnmixError(
            "A scheduler needs the package distributed. Install mrsunmix with its cluster "
            'extra (pip install ".[cluster]"), or leave the scheduler out.'
        ) from None
    try:
        return Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as problem:
        raise UnmixError(
            f"No Dask scheduler answers at {address}. Check the address, such as "
            "tcp://host:8786, and that the scheduler is running."
        ) from problem


def _outcome(future: Any, job: BatchJob, address: str) -> Outcome:
    from distributed import KilledWorker

    if future.status == "cancelled":
        raise _lost(address)
    try:
        outcome: Outcome = future.result(timeout=CONNECT_S)
    except KilledWorker:
        return failure(job, DIED)
    except TimeoutError:
        raise
    except Exception as problem:
        raise UnmixError(
            f"The cluster could not run a job ({type(problem).__name__}). Install the same "
            "version of mrsunmix on the scheduler and every worker, then run the batch again."
        ) from problem
    return outcome


def _lost(address: str) -> UnmixError:
    return UnmixError(
        f"The scheduler at {address} has gone. Start it and run the batch again: "
        "finished files are kept."
    )


class _Watch:
    """Ends a wait that would otherwise last for ever: no scheduler, or no workers."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._counted = self._staffed = time.monotonic()

    def check(self, monitor: Monitor) -> None:
        if self._client.status != "running":
            raise _lost(self._address)
        if (now := time.monotonic()) - self._counted < _CENSUS_S:
            return
        self._counted = now
        try:
            workers = self._client.nthreads()
        except (OSError, RuntimeError) as problem:
            raise _lost(self._address) from problem
        if workers:
            self._staffed = now
        elif now - self._staffed < WORKERLESS_S:
            monitor.at("Waiting for a worker")
        else:
            raise UnmixError(
                f"The scheduler at {self._address} has had no workers for {WORKERLESS_S} s. "
                "Start some and run the batch again: finished files are kept."
            )

"""Running jobs on this machine's cores, in joblib's worker processes."""

import signal
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager
from typing import Any

from mrsunmix.batch.job import BatchJob, Outcome, discard_drafts, failure, run_job
from mrsunmix.io.access.streams import open_missing_streams
from mrsunmix.model.progress import Monitor

POLL_S = 0.1
DIED = (
    "The process that worked on this file died, most often for lack of memory. "
    "Run fewer jobs at once, or crop or bin the data."
)
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_IDLE_S = 30  # after which a worker whose parent was killed leaves by itself


def run_locally(
    jobs: Sequence[BatchJob], count: int | None, monitor: Monitor
) -> Generator[Outcome]:
    """Outcomes as they finish, from `count` processes: one a core if None."""
    from joblib import cpu_count

    count = min(count or cpu_count(only_physical_cores=True), len(jobs))
    if count == 1:
        yield from (run_job(job, monitor.quiet()) for job in jobs)
    else:
        yield from _run_in_workers(deque(jobs), count, monitor)


def _run_in_workers(waiting: deque[BatchJob], count: int, monitor: Monitor) -> Iterator[Outcome]:
    # A pool for each worker, because a pool loses all of its jobs when one process dies.
    pools = [_new_pool() for _ in range(count)]
    running: dict[Future[Outcome], tuple[int, BatchJob]] = {}
    try:
        while waiting or running:
            busy = {slot for slot, _ in running.values()}
            for slot in sorted(set(range(count)) - busy)[: len(waiting)]:
                job = waiting.popleft()
                running[_submit(job, pools, slot)] = slot, job
            finished = wait(running, POLL_S, FIRST_COMPLETED).done
            monitor.check()
            for future in finished:
                _, job = running.pop(future)
                died = isinstance(future.exception(), BrokenExecutor)
                yield failure(job, DIED) if died else future.result()
    finally:
        for pool in pools:
            pool.shutdown(kill_workers=bool(running))
        for _, job in running.values():
            discard_drafts(job)


def _submit(job: BatchJob, pools: list[Any], slot: int) -> Future[Outcome]:
    try:
        with _interrupts_held():
            return pools[slot].submit(run_job, job)
    except BrokenExecutor:
        pools[slot].shutdown()
        pools[slot] = _new_pool()
        return _submit(job, pools, slot)


def _new_pool() -> Any:
    from joblib.externals.loky import ProcessPoolExecutor

    open_missing_streams()
    return ProcessPoolExecutor(1, timeout=_IDLE_S, env=_ONE_THREAD, initializer=_start_worker)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    open_missing_streams()  # loky next enables faulthandler, which needs standard error


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers inherit the mask, so Ctrl-C cannot make one print a traceback while it starts."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it later would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)

"""The one place that decides how the cores are used.

BLAS runs on one thread: its own threads spin while they wait for each other, which slows small
products many times over as soon as a core is taken. Large work is instead cut into blocks, whose
size never depends on the cores, and these are dealt out. So the cores do not change a result.
"""

import os
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import cache
from threading import Lock
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from mrsunmix.model.progress import Monitor

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_MOST_THREADS = 8  # beyond these, memory and the interpreter's lock set the pace
_WORTH_THREADS_S = 0.01
_WORTH_A_HANDOVER_S = 2e-4

_cores: ContextVar[int | None] = ContextVar("cores", default=None)


@cache
def _blas() -> tuple[ThreadpoolController, ThreadpoolController]:
    """The libraries whose limit holds for the whole process, and those with one for each thread."""
    import scipy.linalg  # noqa: F401  (it loads a BLAS of its own)

    blas = ThreadpoolController().select(user_api="blas")
    paths: tuple[list[str], list[str]] = [], []
    for each in blas.info():
        is_local = each["internal_api"] == "mkl" or each.get("threading_layer") == "openmp"
        paths[is_local].append(each["filepath"])
    return blas.select(filepath=paths[0]), blas.select(filepath=paths[1])


class _ProcessLimit:
    """The first run to begin lowers the limit, and the last to end restores it."""

    def __init__(self) -> None:
        self._lock, self._runs = Lock(), 0
        self._before: list[int] = []

    @contextmanager
    def held(self) -> Iterator[list[int]]:
        """Gives the limits that the caller had."""
        with self._lock:
            if not self._runs:
                self._before = _limits(_blas()[0])
                self._set([1] * len(self._before))
            self._runs += 1
        try:
            yield self._before
        finally:
            with self._lock:
                self._runs -= 1
                if not self._runs:
                    self._set(self._before)

    @staticmethod
    def _set(limits: list[int]) -> None:
        shared = _blas()[0]
        # threadpoolctl lets no other thread set a limit until this one has left a `with`.
        with shared.select(filepath=[]).limit():
            for library, limit in zip(shared.lib_controllers, limits, strict=True):
                library.set_num_threads(limit)


_PROCESS = _ProcessLimit()


def _limits(libraries: ThreadpoolController) -> list[int]:
    return [library.num_threads or 1 for library in libraries.lib_controllers]


def _allowed(limits: list[int]) -> int:
    """As many as BLAS would have taken, so that a caller's limit on it holds for us too."""
    stated = os.environ.get("OMP_NUM_THREADS", "")  # Apple's BLAS cannot be asked
    return min(limits or [int(stated) if stated.isdecimal() else os.cpu_count() or 1])


@contextmanager
def sharing_cores(most: int = _MOST_THREADS, *, spare: int = 0) -> Iterator[None]:
    """Within this, BLAS has one thread and `across` has the cores, less any kept `spare`.

    It also serves as a decorator. An inner use can only lower the number.
    """
    if (outer := _cores.get()) is not None:
        with _using(min(outer, most)):
            yield
        return
    own = _limits(_blas()[1])
    with (
        _PROCESS.held() as shared,
        _blas()[1].limit(limits=1),
        _using(min(_allowed(shared + own) - spare, most)),
    ):
        yield


@contextmanager
def _using(count: int) -> Iterator[None]:
    token = _cores.set(max(count, 1))
    try:
        yield
    finally:
        _cores.reset(token)


def cores() -> int:
    """How many the present work may use: one, outside `sharing_cores`."""
    return _cores.get() or 1


def across(
    work: Callable[[Item], Outcome], items: Sequence[Item], monitor: Monitor
) -> Iterator[Outcome]:
    """`work` on each item, in order, with few outcomes held at a time. It must be thread-safe.

    The first runs here, and shows whether the rest repay threads. Reports are made here too.
    """
    for number, item in enumerate(items):
        monitor.fraction(number / len(items))
        began = time.perf_counter()
        outcome = work(item)
        took, left = time.perf_counter() - began, len(items) - number - 1
        yield outcome
        if min(cores(), left) > 1 and took > max(_WORTH_A_HANDOVER_S, _WORTH_THREADS_S / left):
            yield from _in_threads(work, items, number + 1, monitor)
            return


def _in_threads(
    work: Callable[[Item], Outcome], items: Sequence[Item], first: int, monitor: Monitor
) -> Iterator[Outcome]:
    def alone(item: Item) -> Outcome:
        monitor.check()
        with _using(1):
            return work(item)

    count = cores()
    pool = ThreadPoolExecutor(count, "mrsunmix", lambda: _blas()[1].limit(limits=1))
    pending: deque[Future[Outcome]] = deque()
    try:
        for number in range(first, len(items)):
            for item in items[number + len(pending) : number + 2 * count]:
                pending.append(pool.submit(copy_context().run, alone, item))  # with np.errstate
            monitor.fraction(number / len(items))
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)

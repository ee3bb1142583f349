import threading
import time

import numpy as np
import pytest
from threadpoolctl import ThreadpoolController

import mrsunmix
from mrsunmix.errors import Cancelled
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.numerics import threads
from mrsunmix.numerics.threads import across, cores, sharing_cores


@pytest.fixture
def blas():
    """Four threads, with no claim on them that would stop another thread from changing that."""
    shared = threads._blas()[0]
    if not shared.lib_controllers:
        pytest.skip("this BLAS has no limit for the whole process")
    before = threads._limits(shared)
    threads._ProcessLimit._set([4] * len(before))
    yield lambda: {each["num_threads"] for each in shared.info()}
    threads._ProcessLimit._set(before)


def slowly(item):
    time.sleep(0.012)
    return item, threading.current_thread()


def test_blas_has_one_thread_and_gets_its_own_back_after_a_refusal(blas):
    seen = []
    with pytest.raises(mrsunmix.UnmixError):
        mrsunmix.unmix(np.zeros((4, 9)), on_progress=lambda _: seen.append(blas()))
    assert (seen[-1], blas()) == ({1}, {4})


def test_runs_that_overlap_restore_the_limit_when_the_last_ends(blas):
    entered, leave, seen = threading.Event(), threading.Event(), []

    def second():
        with sharing_cores():
            entered.set()
            leave.wait()
            seen.append((cores(), blas()))

    other = threading.Thread(target=second)
    with sharing_cores():
        other.start()
        entered.wait()
    leave.set()
    other.join()
    assert (seen, blas()) == ([(4, {1})], {4})


def test_the_callers_limit_and_a_spare_core_are_kept(blas):
    with sharing_cores(spare=1), sharing_cores():
        assert cores() == 3
    with ThreadpoolController().limit(limits=1), sharing_cores(spare=1):
        assert cores() == 1


def test_outcomes_keep_their_order_and_reports_stay_on_the_callers_thread(blas):
    reporters = set()
    with sharing_cores():
        monitor = Monitor(lambda _: reporters.add(threading.current_thread()))
        items, workers = zip(*across(slowly, range(12), monitor), strict=True)
    assert items == tuple(range(12))
    assert len(set(workers)) > 2
    assert reporters == {threading.current_thread()}


def test_threads_take_the_callers_floating_point_settings(blas):
    with sharing_cores(), np.errstate(divide="raise"), pytest.raises(FloatingPointError):
        list(across(lambda n: np.ones(1) / slowly(n)[0], [1, 2, 0, 3], UNWATCHED))


def test_cancelling_drops_the_rest_and_leaves_no_thread(blas):
    cancel, done, before = threading.Event(), [], threading.active_count()

    def work(item):
        done.append(slowly(item))
        if item == 3:
            cancel.set()

    with sharing_cores(), pytest.raises(Cancelled):
        list(across(work, range(100), Monitor(cancel=cancel)))
    assert len(done) < 20
    assert threading.active_count() == before


def test_the_number_of_cores_does_not_change_a_result(blas, monkeypatch):
    monkeypatch.setattr(threads, "_WORTH_THREADS_S", 0)
    monkeypatch.setattr(threads, "_WORTH_A_HANDOVER_S", 0)
    rng = np.random.default_rng(0)
    mixtures = rng.dirichlet([0.5] * 3, 16_000) @ rng.random((3, 200)) ** 6
    mixtures += 0.01 * rng.standard_normal(mixtures.shape)
    many = mrsunmix.unmix(mixtures, 3, steps=["smooth"])
    with sharing_cores(1):
        one = mrsunmix.unmix(mixtures, 3, steps=["smooth"])
    np.testing.assert_array_equal(many.concentrations, one.concentrations)

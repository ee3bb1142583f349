"""Cancelling, closing and changing data while work is under way."""

import gc
import weakref
from threading import Event

import numpy as np
from PySide6.QtCore import QCoreApplication, QEvent, QThread
from PySide6.QtWidgets import QApplication, QMessageBox

from mrsunmix import pipeline
from mrsunmix.gui.worker import Job
from mrsunmix.simulate.samples import SAMPLES
from tests.gui.user import pause, pixels


def test_cancel_stops_a_run_whose_cost_is_being_drawn(user):
    user.open_sample("metabolites")
    user.start_endless_run()
    plot = user.window.results.cost
    user.wait_until(lambda: (np.ptp(pixels(plot), axis=2) > 60).sum() > 30)
    user.click(user.window.activity.cancel)
    user.settle()
    assert (user.runs, user.window.activity.status.text()) == ((), "Cancelled.")
    assert user.unmix("pure-mixtures").rank == 4


def test_closing_in_mid_run_cancels_and_waits(user):
    user.open_sample("metabolites")
    user.start_endless_run()
    assert user.window.close()
    assert not user.window.context.solver.busy
    pause(20)
    assert user.runs == ()


def test_a_late_result_never_lands_on_other_data(user, monkeypatch):
    solved, release, run = Event(), Event(), pipeline.run

    def deaf_to_cancel(data, recipe, monitor, **keywords):
        result = run(data, recipe, **keywords)
        solved.set()
        release.wait(30)
        return result

    monkeypatch.setattr(pipeline, "run", deaf_to_cancel)
    user.open_sample("metabolites")
    user.click(user.sidebar.unmix)
    user.wait_until(solved.is_set)
    user.window.opening.open([SAMPLES["images"].path])
    user.wait_until(lambda: user.workspace.project.data.name == "images")
    release.set()
    user.settle()
    assert user.runs == ()
    assert user.workspace.inspection.prepared.name == "images"


def test_unmix_pressed_during_preparation_waits_for_it(user):
    user.open_sample("metabolites")
    user.add_step("Leave out mixtures")
    user.type(user.sidebar.prepare.form.fields["mixtures"].line, "1-4", finish=False)
    assert len(user.unmix("pure-mixtures").concentrations) == 12


def test_a_double_click_on_unmix_runs_once(user):
    user.open_sample("metabolites")
    user.click(user.sidebar.unmix)
    user.unmix()
    assert len(user.runs) == 1


def test_unmix_works_after_preparation_was_cancelled(user):
    user.open_sample("metabolites")
    user.add_step("Leave out mixtures")
    user.click(user.window.activity.cancel)
    user.settle()
    assert user.workspace.inspection is None
    assert user.unmix("pure-mixtures").rank == 4


def test_a_long_run_asks_first(user, monkeypatch):
    monkeypatch.setattr(pipeline, "expected_seconds", lambda *_: 300.0)
    user.open_sample("metabolites")
    user.click(user.sidebar.unmix)
    assert "about 5 minutes" in user.banner.text
    assert not user.window.context.solver.busy
    user.click("Run anyway")
    user.settle()
    assert len(user.runs) == 1


def test_progress_is_throttled_and_none_is_lost(user):
    worker, batches, threads = user.window.context.background, [], []

    def work(monitor):
        threads.append(QThread.isMainThread())
        for iteration in range(20_000):
            monitor.cost(iteration, 1.0)

    worker.progressed.connect(batches.append)
    worker.submit(Job("Counting", work, lambda _: threads.append(QThread.isMainThread())))
    user.settle()
    assert [report.iteration for batch in batches for report in batch] == list(range(20_000))
    assert len(batches) < 200
    assert threads == [False, True]
    assert not gc.isenabled()


def test_cycles_of_run_cancel_and_reload_leak_nothing(user):
    data, counts = [], []
    for _ in range(5):
        user.open(SAMPLES["metabolites"].path)
        user.unmix("pure-mixtures")
        user.start_endless_run()
        user.menu("Cancel")
        user.settle()
        data.append(weakref.ref(user.workspace.project.data))
        user.will_answer(QMessageBox.Discard)
        user.open(SAMPLES["metabolites"].path)
        QCoreApplication.sendPostedEvents(None, QEvent.DeferredDelete)
        gc.collect()
        counts.append(len(QApplication.allWidgets()))
    assert [reference() for reference in data] == [None] * 5
    assert counts[-1] <= counts[1]

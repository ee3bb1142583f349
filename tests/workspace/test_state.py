from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mrsunmix import pipeline
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import Project
from mrsunmix.model.recipe import Recipe, Step
from mrsunmix.preprocess.prepare import resolve_steps
from mrsunmix.workspace import steps as edits
from mrsunmix.workspace.history import DEPTH
from mrsunmix.workspace.state import Workspace

RNG = np.random.default_rng(0)
DATA = Dataset(RNG.random((6, 2)) @ RNG.random((2, 40)) ** 4, name="made up")
CROP = Step("crop", {"ranges": ((0.0, 20.0),)})


@pytest.fixture(scope="module")
def result():
    return pipeline.run(DATA, Recipe("min-volume", 2, steps=(), bands=False))


def opened():
    workspace = Workspace()
    workspace.open(Project(DATA, Recipe(steps=())))
    return workspace


def test_only_work_counts_as_unsaved(result):
    workspace = opened()
    workspace.change_settings(Recipe(rank=3))
    assert not workspace.unsaved
    workspace.add_run(result, "a", 0)
    assert workspace.unsaved
    workspace.mark_saved(workspace.version, Path("p"))
    workspace.select_run(0)
    assert not workspace.unsaved
    workspace.remove_run(0)
    assert workspace.unsaved
    workspace.undo()
    assert not workspace.unsaved


def test_an_edit_made_while_saving_stays_unsaved(result):
    workspace = opened()
    workspace.add_run(result, "a", 0)
    being_written = workspace.version
    workspace.rename_run(0, "b")
    workspace.mark_saved(being_written, Path("p"))
    assert workspace.unsaved


def test_an_inspection_of_other_steps_or_other_data_is_ignored():
    workspace = opened()
    before, inspection = workspace.project, pipeline.inspect(DATA, ())
    workspace.set_inspection(before, inspection)
    workspace.change_settings(Recipe(rank=1))
    assert workspace.inspection is inspection
    workspace.set_steps([CROP], "add step")
    workspace.set_inspection(before, inspection)
    assert workspace.inspection is None
    workspace.open(Project(replace(DATA, name="other"), Recipe(steps=())))
    workspace.set_inspection(before, inspection)
    assert workspace.inspection is None


def test_runs_have_distinct_names_and_the_selection_follows_its_run(result):
    workspace = opened()
    for _ in range(3):
        workspace.add_run(result, "a", 0)
    workspace.rename_run(1, "  ")
    assert [run.name for run in workspace.project.runs] == ["a", "a (2)", "a (3)"]
    workspace.select_run(1)
    workspace.remove_run(0)
    assert workspace.selected_run.name == "a (2)"


def test_history_is_bounded_and_ends_with_the_project():
    workspace = opened()
    for end in range(DEPTH + 5):
        workspace.set_steps([Step("crop", {"ranges": ((0, end),)})], "change step")
    while workspace.history.undo_label:
        workspace.undo()
    assert workspace.project.recipe.steps[0].options["ranges"] == ((0, 4),)
    workspace.open(Project(DATA))
    assert workspace.history.redo_label is None


@given(st.lists(st.tuples(st.sampled_from("arms"), st.integers(0, 9)), max_size=20))
def test_any_edits_undo_and_redo_through_the_same_states(result, commands):
    workspace = opened()
    states = [workspace.project]
    for number, (command, pick) in enumerate(commands):
        runs = workspace.project.runs
        if command == "s":
            workspace.set_steps([Step("crop", {"ranges": ((0, number),)})], "change step")
        elif command == "a" or not runs:
            workspace.add_run(result, "run", 0)
        elif command == "r":
            workspace.remove_run(pick % len(runs))
        else:
            workspace.rename_run(pick % len(runs), f"name {number}")
        assert (workspace.selected_run is None) == (not workspace.project.runs)
        states.append(workspace.project)
    for state in reversed(states[:-1]):
        workspace.undo()
        assert workspace.project is state
    assert not workspace.unsaved
    for state in states[1:]:
        workspace.redo()
        assert workspace.project is state


def test_a_new_step_goes_where_it_usually_belongs():
    steps, position = edits.with_step([Step("leave-out"), Step("exclude")], "crop")
    assert [step.name for step in steps] == ["leave-out", "crop", "exclude"]
    assert position == 1


def test_a_dragged_range_is_rounded_and_replaces_what_it_overlaps():
    step = Step("crop", {"ranges": ((0.5, 1.0), (3.0, 4.0))})
    assert edits.with_range(step, 3.51234, 2.00987).options["ranges"] == ((0.5, 1), (2.01, 3.51))


def test_a_step_that_the_run_added_is_shown_and_leaves_the_steps_automatic(result):
    workspace, offset = Workspace(), resolve_steps([Step("offset")])
    workspace.open(Project(DATA))
    workspace.add_run(replace(result, recipe=replace(result.recipe, steps=offset)), "a", 0)
    assert workspace.steps == offset
    workspace.set_steps(offset, "change step")
    workspace.adopt_steps(())
    assert workspace.project.recipe.steps is None
    assert not workspace.project.is_outdated(workspace.selected_run)
    workspace.change_settings(Recipe("mcr-als"))
    assert workspace.steps == ()  # which would not add it
    workspace.adopt_steps([*offset, CROP])
    assert workspace.project.recipe.steps == (*offset, CROP)
    assert workspace.project.is_outdated(workspace.selected_run)


def test_another_methods_steps_keep_the_users_changes():
    mine = Step("quality", {"least_snr": 5})
    before = [Step("remove-lipid"), Step("quality"), Step("real")]
    after = [Step("remove-water"), Step("remove-lipid"), Step("quality")]
    steps = edits.carried_over([mine, Step("real"), Step("leave-out")], before, after)
    assert sorted(step.name for step in steps) == ["leave-out", "quality", "remove-water"]
    assert mine in steps

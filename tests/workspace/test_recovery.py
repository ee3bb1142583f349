import json

import numpy as np
import pytest

from mrsunmix.errors import UnmixError
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import Project
from mrsunmix.store.project import open_project
from mrsunmix.workspace.recovery import RecoveryCopy, find_lost_work

PROJECT = Project(Dataset(np.arange(12.0).reshape(3, 4), name="scan"))


def orphan(copy):
    """As if the writer had died and its process number had been given to another."""
    note = json.loads(copy.note.read_text())
    copy.note.write_text(json.dumps(note | {"started": note["started"] - 3600}))


def test_only_the_copy_of_a_dead_window_is_offered(tmp_path):
    copy = RecoveryCopy.new(tmp_path)
    copy.write(PROJECT, tmp_path / "mine.mrsunmix")
    assert find_lost_work(tmp_path) == []
    orphan(copy)
    (lost,) = find_lost_work(tmp_path)
    assert (lost.name, lost.path) == ("scan", tmp_path / "mine.mrsunmix")
    assert np.array_equal(open_project(lost.copy.file).data.mixtures, PROJECT.data.mixtures)


@pytest.mark.parametrize("note", ["", "[]", '{"pid": "x", "started": 0}', '{"pid": -1}'])
def test_a_damaged_note_does_not_stop_the_start(tmp_path, note):
    copy = RecoveryCopy.new(tmp_path)
    copy.write(PROJECT, None)
    copy.note.write_text(note)
    (tmp_path / "stray file").touch()
    assert find_lost_work(tmp_path) == []


def test_a_copy_that_was_never_finished_is_cleared_away(tmp_path):
    copy = RecoveryCopy.new(tmp_path)
    copy.write(PROJECT, None)
    orphan(copy)
    copy.file.unlink()
    assert find_lost_work(tmp_path) == []
    assert not copy.folder.exists()


def test_having_nowhere_to_write_is_a_plain_refusal(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(UnmixError, match="Save the project yourself"):
        RecoveryCopy.new(tmp_path / "file").write(PROJECT, None)

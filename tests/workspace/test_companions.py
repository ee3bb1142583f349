from dataclasses import replace
from pathlib import Path

import numpy as np

from mrsunmix.model.dataset import Dataset, Grid
from mrsunmix.model.project import Project
from mrsunmix.model.recipe import Recipe
from mrsunmix.workspace.state import Workspace


def test_a_mask_goes_with_its_step_and_water_goes_alone():
    data, workspace = Dataset(np.ones((4, 9)), grid=Grid.full((2, 2))), Workspace()
    workspace.open(Project(data, Recipe(steps=())))
    data = replace(data, variables={"mask": [1, 1, 0, 1]})
    workspace.take_companion(data, "mask", [Path("mask.nii")])
    workspace.take_companion(replace(data, water=np.ones((1, 9))), "water", [Path("water.nii")])
    workspace.remove_companion("mask")
    assert workspace.steps == () and not workspace.project.data.variables
    assert list(workspace.project.companions) == ["water"]
    workspace.remove_companion("water")
    assert workspace.project.data.water is None and workspace.project.data_revision == 4
    workspace.undo()
    assert workspace.project.data.water is not None

import pytest

from mrsunmix.assets import DOCS
from mrsunmix.preprocess.registry import STEPS


@pytest.mark.parametrize("step", STEPS.values(), ids=STEPS)
def test_the_manual_lists_the_step_with_its_options(step):
    rows = [line.split("|") for line in (DOCS / "prepare.md").read_text("utf-8").splitlines()]
    listed = next(row[2] for row in rows if len(row) > 2 and f"`{step.name}`" in row[1])
    assert listed.strip() == ", ".join(f"`{option.name}`" for option in step.options)

import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces an address-space cap")
def test_a_slice_of_the_mutation_run_finds_no_fault():
    command = [sys.executable, "-m", "tests.io.mutations", "--count", "40"]
    run = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])
    assert run.stdout.startswith("0 faults"), run.stdout + run.stderr

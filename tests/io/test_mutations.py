import struct
import subprocess
import sys
from pathlib import Path

import pytest

from tests.io.made_up import refusal
from tests.io.test_bad_files import content_of


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces an address-space cap")
def test_a_slice_of_the_mutation_run_finds_no_fault():
    command = [sys.executable, "-m", "tests.io.mutations", "--count", "40"]
    run = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])
    assert run.stdout.startswith("0 faults"), run.stdout + run.stderr


def test_matlab_text_without_dimensions_does_not_reach_scipy(tmp_path):
    sized = struct.pack("<6I", 4, 0, 5, 8, 1, 3)
    content = content_of("a.mat").replace(sized, struct.pack("<6I", 4, 0, 5, 0, 1, 3), 1)
    (tmp_path / "a.mat").write_bytes(content)
    assert "MATLAB" in refusal(tmp_path / "a.mat")


def test_tiff_pages_that_link_in_a_circle(tmp_path):
    content = bytearray(content_of("a.tif"))
    (first,) = struct.unpack_from("<I", content, 4)
    (tags,) = struct.unpack_from("<H", content, first)
    struct.pack_into("<I", content, first + 2 + 12 * tags, first)
    (tmp_path / "a.tif").write_bytes(content)
    assert "a.tif" in refusal(tmp_path / "a.tif")

"""Check an installed wheel: it has its own samples, icons and manual, and its command runs."""

import subprocess
import sys
import tempfile
from pathlib import Path

import mrsunmix
from mrsunmix import assets
from mrsunmix.simulate.samples import SAMPLES

CHECKOUT = Path(__file__).resolve().parents[1]


def files_in(folder: Path) -> set[Path]:
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


def main() -> None:
    package = Path(mrsunmix.__file__).parent
    assert package.is_relative_to(sys.prefix), f"{package} is not an installed copy"
    for folder in (assets.RESOURCES, assets.SAMPLE_DATA, assets.DOCS):
        assert folder.is_relative_to(package), f"{folder} is outside the package"
        expected = files_in(CHECKOUT / folder.name)
        missing = {path for path in expected - files_in(folder) if path.suffix != ".pyc"}
        assert expected and not missing, f"the wheel's {folder.name} lacks {missing}"
    for name in SAMPLES:
        mrsunmix.sample(name)
    with tempfile.TemporaryDirectory() as out:
        command = Path(sys.executable).with_name("mrsunmix")
        subprocess.run([command, "run", "--sample", "metabolites", "--out", out], check=True)
        assert b"<img" in (Path(out) / "report.html").read_bytes()


if __name__ == "__main__":
    main()

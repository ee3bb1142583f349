"""`python -m mrsunmix.simulate [FOLDER]` writes the sample files afresh."""

import argparse
from pathlib import Path

from mrsunmix.assets import SAMPLE_DATA
from mrsunmix.simulate.sample_files import write_samples

parser = argparse.ArgumentParser("python -m mrsunmix.simulate", description="Write the samples.")
parser.add_argument("folder", nargs="?", type=Path, default=SAMPLE_DATA)
folder = parser.parse_args().folder
write_samples(folder)
print(f"The samples are in {folder}.")

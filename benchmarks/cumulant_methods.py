"""The cumulant methods on the samples: error and time by solver, and what each option adds.

python benchmarks/cumulant_methods.py
"""

import time

import mrsunmix
from mrsunmix.jdc.descent.solvers import DESCENT_SOLVERS
from mrsunmix.numerics.pairing import mean_distance
from mrsunmix.simulate.samples import SAMPLES

BLIND_SAMPLES = ("metabolites", "raman", "images", "brain-mrsi")
SETTINGS = {
    "neither": {"whiten": False, "sharpen": False},
    "whiten": {"sharpen": False},
    "whiten and sharpen": {},
}


def measure(sample: str, method: str, **options: bool) -> tuple[float, float]:
    """Mean 1 - cos^2 of the spectra, and processor seconds."""
    data = mrsunmix.load(SAMPLES[sample].path)
    truth = data.references.spectra
    began = time.process_time()
    result = mrsunmix.unmix(data, len(truth), method, **options)
    return mean_distance(truth, result.spectra), time.process_time() - began


def main() -> None:
    measure("metabolites", "lm-sym")  # imports stay out of the timings
    for solver in DESCENT_SOLVERS:
        error, seconds = measure("metabolites", solver.name)
        print(f"{solver.name:20}{error:12.4f}{seconds:8.2f} s")
    print(f"\n{'lm-sym':20}" + "".join(f"{sample:>12}" for sample in BLIND_SAMPLES))
    for label, options in SETTINGS.items():
        errors = (measure(sample, "lm-sym", **options)[0] for sample in BLIND_SAMPLES)
        print(f"{label:20}" + "".join(f"{error:12.4f}" for error in errors))


if __name__ == "__main__":
    main()

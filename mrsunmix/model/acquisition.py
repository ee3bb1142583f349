"""What is known about how MR spectra were acquired. Never anything about the patient."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Acquisition:
    """With `coils` above 1, each run of that many rows is one mixture, not yet combined.

    `is_basis` marks spectra of single metabolites, which are already phased and referenced.
    """

    spectrometer_mhz: float
    dwell_s: float | None = None
    nucleus: str = "1H"
    centre_ppm: float = 4.65
    coils: int = 1
    is_basis: bool = False
    sequence: str = ""
    echo_time_s: float | None = None
    mixing_time_s: float | None = None
    repetition_time_s: float | None = None
    voxel_mm: tuple[float, ...] = ()

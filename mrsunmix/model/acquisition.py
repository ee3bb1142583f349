"""What is known about how MR spectra were acquired. Never anything about the patient."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Acquisition:
    spectrometer_mhz: float
    dwell_s: float | None = None
    nucleus: str = "1H"
    centre_ppm: float = 4.65

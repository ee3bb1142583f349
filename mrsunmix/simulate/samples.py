"""The samples that ship with the application. Each holds what is known as references."""

from dataclasses import dataclass
from pathlib import Path

from mrsunmix.assets import SAMPLE_DATA


@dataclass(frozen=True)
class Sample:
    name: str
    title: str
    description: str
    path: Path


SAMPLES = {
    name: Sample(name, title, description, SAMPLE_DATA / f"{name}.h5")
    for name, title, description in (
        (
            "metabolites",
            "Brain metabolites",
            "16 simulated 3 T spectra of NAA, creatine, choline and myo-inositol, mixed.",
        ),
        (
            "brain-mrsi",
            "Brain tumour MRSI",
            "A simulated 24 × 18 grid of spectra from healthy, tumour and necrotic tissue.",
        ),
        (
            "raman",
            "Raman map of a tablet",
            "A simulated 22 × 30 map of aspirin, paracetamol and caffeine grains.",
        ),
        (
            "syrups",
            "Sugars in syrups",
            "40 simulated infrared spectra, of which 12 were analysed. Calibrate for the rest.",
        ),
        (
            "reaction",
            "A reaction in a cuvette",
            "61 simulated UV-Vis spectra of A + B -> C; C -> D, from 1 mM of A and 1.5 mM of B.",
        ),
        ("images", "Overlaid pictures", "Five different overlays of a boat, a cat and a bicycle."),
    )
}

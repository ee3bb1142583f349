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

    @property
    def anatomy(self) -> Path | None:
        """The anatomical image that goes under its maps, if it has one."""
        path = self.path.with_name(f"{self.name}-anatomy.nii.gz")
        return path if path.exists() else None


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
            "brain-voxel",
            "One brain voxel",
            "A simulated raw 3 T PRESS spectrum with its water reference, to fit for mM.",
        ),
        (
            "head-mrsi",
            "Raw MRSI of a head",
            "A simulated 18 × 20 slice with a tumour, scalp, air and water, on its anatomy.",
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

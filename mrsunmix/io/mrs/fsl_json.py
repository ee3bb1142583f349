"""FSL-MRS basis files: one metabolite's decay in each JSON file."""

import json
from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.mrs.numbers import number
from mrsunmix.io.mrs.sequences import sequence_named
from mrsunmix.io.mrs.spectra import as_spectra, settle_acquisition
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor


def _sniff(source: Source) -> bool:
    head = source.head_text.lstrip()
    return head.startswith("{") and (source.suffix == ".json" or '"basis_' in head)


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    name, content = source.name, json.loads(source.text(monitor))
    basis, simulated = content.get("basis"), content.get("seq")
    if not isinstance(basis, dict):
        raise UnmixError(
            f"{name} is JSON but not an FSL-MRS basis. If it accompanies a NIfTI-MRS file, open "
            "that instead."
        )
    parts = np.array([basis["basis_re"], basis["basis_im"]], dtype=float)
    if parts.ndim != 2 or not np.isfinite(parts).all():
        raise UnmixError(f"The decay in {name} is not a list of finite numbers. Export it again.")
    dwell_s, mhz = (number(basis.get(key)) for key in ("basis_dwell", "basis_centre"))
    scan, notes = settle_acquisition(name, reading, dwell_s, mhz)
    if isinstance(simulated, dict):
        named = sequence_named(simulated.get("sequenceName"), simulated.get("description"))
        scan = replace(scan, sequence=named)
    decays = parts[:1] + 1j * parts[1:]
    data = as_spectra(name, decays, replace(scan, is_basis=True), monitor, conjugate=True)
    return replace(data, labels=(str(basis.get("basis_name") or source.stem),), notes=notes)


FSL_JSON = Reader("FSL-MRS basis", ("*.json",), _sniff, _read)

"""Steps for a slice through the whole head: the scalp's lipid, and the voxels outside the brain."""

from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.edits import take_mixtures
from mrsunmix.preprocess.mrs.head import MASK, find_head, is_proton_grid
from mrsunmix.preprocess.mrs.leakage import DEEP, find_leak, lipid_shapes
from mrsunmix.preprocess.mrs.patterns import typical_noise
from mrsunmix.preprocess.step_type import StepType, coil_count, is_complex
from mrsunmix.preprocess.wording import counted, name_mixtures
from mrsunmix.spatial.neighbours import distances

_FEWEST_VOXELS = 16


def remove_lipid(data: Dataset, monitor: Monitor) -> Dataset:
    if data.grid is None or not is_proton_grid(data):
        return data
    head, quiet = find_head(data, monitor.quiet()), monitor.quiet()
    rows = np.flatnonzero(head.brain)
    if not head.scalp.any() or len(rows) < _FEWEST_VOXELS:
        monitor.fraction(1.0)
        return data
    brain = take_mixtures(data, rows)
    noise = typical_noise(brain.mixtures)
    shapes = lipid_shapes(data.mixtures[head.scalp], data.axis, noise, quiet)
    if not len(shapes) or brain.grid is None:
        return data
    depth = distances(data.grid, head.scalp)[rows]
    leak = find_leak(brain, brain.grid, shapes, depth, monitor)
    del brain
    amounts = np.zeros((len(data.mixtures), len(shapes)), leak.amounts.dtype)
    amounts[rows] = leak.amounts
    spectra = replace(leak, amounts=amounts).taken_from(data.mixtures, quiet)
    notes = [
        f"Removed the lipid that leaks from {counted(head.scalp.sum(), 'voxel')} of scalp. Within "
        f"{DEEP:.0f} voxels of it, a lesion's own lipid and lactate cannot be told from the leak."
    ]
    if leak.lesion.any():
        where = name_mixtures(data, rows[leak.lesion != 0])
        notes.append(f"Kept lipid or lactate that does not come from the scalp, at {where}.")
    if leak.doubtful:
        notes.append(
            "The leak is too uneven to be told surely from a lesion's lipid, even in deep voxels. "
            "Compare with Remove scalp lipid switched off."
        )
    elif leak.lesion.any() and depth[leak.lesion >= leak.lesion.max() / 2].min() < DEEP + 0.75:
        notes.append(
            "That lesion comes close to the scalp, where its lipid cannot be told from the leak."
        )
    return replace(data, mixtures=spectra).with_notes(*notes)


def keep_brain(data: Dataset, monitor: Monitor) -> Dataset:
    monitor.fraction(0.0)
    if MASK in data.variables:
        keep = data.variables[MASK] > 0
        if not keep.any():
            raise UnmixError("The mask holds none of the voxels. Check that it is of this scan.")
        note = f"Left out {counted(int(np.sum(~keep)), 'voxel')} outside the mask."
    elif is_proton_grid(data):
        head = find_head(data, monitor)
        keep, scalp = head.brain, int(head.scalp.sum())
        note = (
            f"Kept {counted(keep.sum(), 'voxel')} of brain. Left out {scalp:,} of scalp and "
            f"{np.sum(~keep) - scalp:,} of air or with little signal; they are blank on the maps."
        )
    else:
        return data
    return data if keep.all() else take_mixtures(data, np.flatnonzero(keep)).with_notes(note)


REMOVE_LIPID = StepType(
    "remove-lipid",
    "Remove scalp lipid",
    "Subtract the lipid that leaks from the scalp into the brain, and keep a lesion's own.",
    (),
    lambda data: is_complex(data) and coil_count(data) == 1,
    remove_lipid,
    "complex spectra whose coils are combined",
    spreads_gaps=True,
)
KEEP_BRAIN = StepType(
    "keep-brain",
    "Leave out air and scalp",
    "Keep the voxels of the brain, as found from the spectra or as given by a loaded mask.",
    (),
    lambda data: coil_count(data) == 1,
    keep_brain,
    "data whose coils are combined",
    spreads_gaps=True,
)

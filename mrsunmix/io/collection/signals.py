"""Files whose values are different quantities, which must not be unmixed as if they were one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.describe import listed
from mrsunmix.model.dataset import Dataset

_MOST_AS_A_FRACTION = 2


def with_one_signal(parts: Sequence[Dataset]) -> tuple[Sequence[Dataset], str, list[str]]:
    """The parts as one quantity, its name, and notes. Only transmittance can be converted."""
    names: dict[str, list[str]] = {}
    for part in parts:
        names.setdefault(part.signal, []).append(part.name)
    silent = names.pop("", [])
    if names.keys() == {"absorbance", "transmittance"}:
        parts = [_as_absorbance(p) if p.signal == "transmittance" else p for p in parts]
        signal, turned = "absorbance", listed(names["transmittance"])
        notes = [f"Converted {turned} from transmittance to absorbance, which the others hold."]
    elif len(names) > 1:
        held = " but ".join(
            f"{files[0]} holds {signal}" for signal, files in list(names.items())[:2]
        )
        raise UnmixError(f"{held}, so they cannot be one data set. Open one kind at a time.")
    else:
        signal, notes = next(iter(names), ""), []
    if signal in ("transmittance", "reflectance"):
        notes += _note_on_scales(parts, signal)
    if silent and signal:
        notes.append(f"Check that {listed(silent)} also hold {signal}: only the others say so.")
    return parts, "" if silent else signal, notes


def _is_percent(part: Dataset) -> bool:
    known = part.mixtures.real[np.isfinite(part.mixtures)]
    return bool(known.size and np.quantile(known, 0.9) > _MOST_AS_A_FRACTION)


def _as_absorbance(part: Dataset) -> Dataset:
    share = part.mixtures.real / (100 if _is_percent(part) else 1)
    return replace(part, mixtures=-np.log10(np.where(share > 0, share, np.nan)))


def _note_on_scales(parts: Sequence[Dataset], signal: str) -> list[str]:
    low = [part.name for part in parts if not _is_percent(part)]
    if 0 < len(low) < len(parts):
        return [f"The {signal} of {listed(low)} may be a fraction, while the rest is in percent."]
    return []

"""How a file was read, in words."""

from collections.abc import Iterator, Sequence

from mrsunmix.model.dataset import Dataset

_NAMES_SHOWN = 8


def describe(data: Dataset) -> str:
    """One fact a line, then every note."""
    facts = [f"{title}: {text}" for title, text in _facts(data)]
    return "\n".join([*facts, *(f"Note: {note}" for note in data.notes)])


def _facts(data: Dataset) -> Iterator[tuple[str, str]]:
    count, points = data.mixtures.shape
    if data.name:
        yield "Name", data.name
    if data.image_shape:
        rows, columns = data.image_shape
        yield "Mixtures", f"{count}, each an image {rows} pixels high and {columns} wide"
    else:
        kind = "complex points" if data.mixtures.dtype.kind == "c" else "points"
        yield "Mixtures", f"{count}, each of {points} {kind}"
        yield "Axis", f"{data.axis[0]:.6g} to {data.axis[-1]:.6g} {data.axis_units}".strip()
    yield "Labels", listed(data.labels)
    if data.grid is not None:
        yield "Map", " x ".join(map(str, data.grid.shape))
    if data.times is not None:
        yield "Times", f"{data.times[0]:.6g} to {data.times[-1]:.6g} {data.time_units}".strip()
    if (scan := data.acquisition) is not None:
        dwell = f", dwell time {scan.dwell_s:.6g} s" if scan.dwell_s else ""
        yield "Acquisition", f"{scan.nucleus} at {scan.spectrometer_mhz:.6g} MHz{dwell}"
    if (known := data.references) is not None:
        parts = {"spectra": known.spectra, "concentrations": known.concentrations}
        held = " and ".join(name for name, part in parts.items() if part is not None)
        yield "References", f"{held} of {listed(known.names)}"


def listed(names: Sequence[str]) -> str:
    """The first few, and how many more there are."""
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")

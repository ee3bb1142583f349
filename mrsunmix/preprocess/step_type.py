"""What a preparation step declares about itself, and the kinds of data that steps suit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option

Learned = Mapping[str, Array]


@dataclass(frozen=True)
class StepType:
    """`run(data, monitor, **options)` returns the new data. `needs` puts `applies` in words.

    A step with `spreads_gaps` would smear one NaN over other points, so it is never given one.

    A step whose effect on one mixture depends on the others returns what it learned beside the
    data, and has `replay(data, monitor, learned, **options)` to treat new mixtures alike. They
    reach it on the axis that it met before, unless it is `pointwise`: then any axis will do. A
    step that `only_selects` points or mixtures is not repeated. One that `shapes_components` is
    also applied to spectra that a method starts from.
    """

    name: str
    label: str
    summary: str
    options: tuple[Option, ...]
    applies: Callable[[Dataset], bool]
    run: Callable[..., Dataset | tuple[Dataset, Learned]]
    needs: str = "spectra, not images"
    spreads_gaps: bool = False
    replay: Callable[..., Dataset] | None = None
    pointwise: bool = False
    only_selects: bool = False
    shapes_components: bool = False


def is_anything(data: Dataset) -> bool:
    return True


def is_spectra(data: Dataset) -> bool:
    return data.image_shape is None


def is_complex(data: Dataset) -> bool:
    return data.mixtures.dtype.kind == "c"


def is_real(data: Dataset) -> bool:
    return not is_complex(data)


def is_real_spectra(data: Dataset) -> bool:
    return is_spectra(data) and is_real(data)


def is_in_ppm(data: Dataset) -> bool:
    return is_spectra(data) and "ppm" in data.axis_units.lower()


def is_proton(data: Dataset) -> bool:
    """Whether the data is known to be 1H MR spectra on a ppm axis."""
    return is_in_ppm(data) and data.acquisition is not None and data.acquisition.nucleus == "1H"


def coil_count(data: Dataset) -> int:
    return 1 if data.acquisition is None else data.acquisition.coils

"""The functions that Python users call. Each is a thin front to the pipeline."""

from collections.abc import Callable, Sequence
from numbers import Number
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mrsunmix import pipeline
from mrsunmix.errors import UnmixError
from mrsunmix.methods.registry import METHODS
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor, Progress
from mrsunmix.model.recipe import InitialSpectra, Recipe, Step
from mrsunmix.model.result import Result


def unmix(
    data: Dataset | ArrayLike,
    rank: int | None = None,
    method: str = "auto",
    seed: int = 0,
    *,
    steps: Sequence[Step | str] | None = None,
    init: Result | Dataset | InitialSpectra | ArrayLike | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    cancel: Event | None = None,
    reference_scale: bool = True,
    bands: bool = True,
    bootstrap: int = 0,
    **options: Any,
) -> Result:
    """Separate mixtures, one a row, into `rank` spectra and their concentrations.

    Parameters
    ----------
    data : Dataset or array (I, N)
        I mixtures of N points.
    rank : int, optional
        The number of components. By default it is estimated, or follows from `init`.
    method : str
        One of `available_methods()`.
    seed : int
        Decides the random starts. The same seed gives the same result.
    steps : list of Step or str, optional
        The preparation: by default what the data needs, and none if the list is empty.
    init : array (P, N), Dataset or Result, optional
        Spectra to start from, whose order the components keep. A Dataset or Result is resampled,
        and put through the steps that it has not had. An array is taken as prepared if it has
        the prepared mixtures' number of points.
    on_progress : callable, optional
        Called with reports that have `stage`, `start`, `iteration`, `cost` and `fraction`.
    cancel : threading.Event, optional
        Setting it raises `Cancelled`.
    reference_scale : bool
        Whether a component that matches a reference well takes its scale.
    bands : bool
        Whether to find the feasible bands: the rotational ambiguity that is left.
    bootstrap : int
        The number of resamples for intervals on the concentrations: 0, or at least 20.
    **options
        The method's own, such as ``closure=True`` for mcr-als.

    Returns
    -------
    Result
        Read its `confidence` and `warnings` before its `concentrations` and `spectra`.

    Raises
    ------
    UnmixError
        For whatever cannot be done, with the cause and the remedy.

    Examples
    --------
    >>> import mrsunmix
    >>> result = mrsunmix.unmix(mrsunmix.sample("raman"))
    >>> sorted(result.names)
    ['Aspirin', 'Caffeine', 'Paracetamol']
    """
    monitor = _monitor(on_progress, cancel)
    recipe = Recipe(
        method=method,
        rank=rank,
        seed=seed,
        options=options,
        steps=_as_steps(steps),
        reference_scale=reference_scale,
        bands=bands,
        bootstrap=bootstrap,
        init=None if init is None else pipeline.initial_spectra(init),
    )
    return pipeline.run(_as_dataset(data), recipe, monitor)


def apply(
    result: Result,
    data: Any,
    on_progress: Callable[[Progress], object] | None,
    cancel: Event | None,
) -> Result:
    """What `Result.apply` calls."""
    first = data[0] if isinstance(data, list | tuple) and data else None
    if getattr(data, "ndim", None) == 1 or isinstance(first, Number):
        data = np.asanyarray(data)[None]
    return pipeline.apply(result, _as_dataset(data), _monitor(on_progress, cancel))


def estimate_rank(data: Dataset | ArrayLike, *, steps: Sequence[Step | str] | None = None) -> int:
    """How many components stand out from the noise: the rank that `unmix` uses by default.

    Parameters
    ----------
    data, steps
        As in `unmix`.

    Returns
    -------
    int

    Examples
    --------
    >>> import mrsunmix
    >>> mrsunmix.estimate_rank(mrsunmix.sample("metabolites"))
    4
    """
    return pipeline.default_rank(_as_dataset(data), _as_steps(steps))


def available_methods() -> list[str]:
    """The names that `unmix` accepts as its `method`.

    Returns
    -------
    list of str

    Examples
    --------
    >>> import mrsunmix
    >>> "mcr-als" in mrsunmix.available_methods()
    True
    """
    return list(METHODS)


def sample(name: str) -> Dataset:
    """One of the simulated data sets that come with mrsunmix, with its true components.

    Parameters
    ----------
    name : str
        Such as "metabolites", "brain-mrsi", "raman" or "images". A wrong name lists them all.

    Returns
    -------
    Dataset
        The truth is in its `references`.

    Examples
    --------
    >>> import mrsunmix
    >>> mrsunmix.sample("raman").references.names
    ('Aspirin', 'Paracetamol', 'Caffeine')
    """
    from mrsunmix.io.loading import load
    from mrsunmix.simulate.samples import SAMPLES

    if not isinstance(name, str) or name not in SAMPLES:
        raise UnmixError(f"There is no sample {name!r}. Choose one of {', '.join(SAMPLES)}.")
    return load(SAMPLES[name].path)


def _monitor(on_progress: Callable[[Progress], object] | None, cancel: Event | None) -> Monitor:
    if on_progress is not None and not callable(on_progress):
        raise UnmixError("on_progress cannot be called. Give a function of one argument.")
    if cancel is not None and not hasattr(cancel, "is_set"):
        raise UnmixError("cancel is not an event. Give a threading.Event, and set it to stop.")
    return Monitor(on_progress, cancel)


def _as_dataset(data: Any) -> Dataset:
    if isinstance(data, str) or hasattr(data, "__fspath__"):
        raise UnmixError("That is a file's name, not data. Open it with mrsunmix.load first.")
    return data if isinstance(data, Dataset) else Dataset(data)


def _as_steps(steps: Sequence[Step | str] | None) -> tuple[Step, ...] | None:
    if steps is None:
        return None
    if not isinstance(steps, list | tuple) or not all(isinstance(s, Step | str) for s in steps):
        raise UnmixError("The steps are not understood. Give a list of Steps or of their names.")
    return tuple(Step(step) if isinstance(step, str) else step for step in steps)

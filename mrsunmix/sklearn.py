"""Unmixing as a scikit-learn transformer. This is the only module that imports scikit-learn."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mrsunmix.api import unmix
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.recipe import Step

try:
    from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
    from sklearn.utils import check_array, check_random_state
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as problem:
    raise ImportError(
        "mrsunmix.sklearn needs scikit-learn 1.6 or later. Install it with "
        "pip install 'mrsunmix[sklearn]'."
    ) from problem

__all__ = ["Unmixer"]

_PRECISIONS = (np.float64, np.float32)


class Unmixer(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Turn mixtures into the concentrations of their components.

    Parameters
    ----------
    n_components : int, optional
        The rank. By default it is estimated from the data.
    method : str
        One of `mrsunmix.available_methods()`.
    steps : list of Step or str, optional
        The preparation, which `transform` repeats with what it learned in `fit`.
    axis : array (n_features,), optional
        The position of each column, for steps that take ranges.
    init : array (n_components, n_features) or Result, optional
        Spectra to start from.
    options : dict, optional
        Further keywords of `mrsunmix.unmix`, such as ``{"closure": True}``.
    random_state : int, RandomState or None
        Decides the random starts.

    Attributes
    ----------
    components_ : array (n_components_, n_points)
        The spectra, on the prepared axis.
    n_components_ : int
    result_ : Result
        The whole result, with its `confidence` and `warnings`.

    Examples
    --------
    >>> import mrsunmix
    >>> x = mrsunmix.sample("raman").mixtures
    >>> unmixer = mrsunmix.sklearn.Unmixer(3, method="mcr-als").fit(x[:600])
    >>> unmixer.transform(x[600:]).shape
    (60, 3)
    """

    def __init__(
        self,
        n_components: int | None = None,
        *,
        method: str = "auto",
        steps: Sequence[Step | str] | None = None,
        axis: ArrayLike | None = None,
        init: Any = None,
        options: Mapping[str, Any] | None = None,
        random_state: Any = 0,
    ) -> None:
        self.n_components = n_components
        self.method = method
        self.steps = steps
        self.axis = axis
        self.init = init
        self.options = options
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: object = None) -> "Unmixer":
        """Find the components of `X` (n_samples, n_features). `y` is ignored."""
        mixtures = validate_data(
            self, X, dtype=_PRECISIONS, copy=True, ensure_min_samples=2, ensure_min_features=2
        )
        seed = self.random_state
        if not isinstance(seed, int | np.integer):
            seed = check_random_state(seed).randint(2**31 - 1)
        self.result_ = unmix(
            Dataset(mixtures, np.asarray(() if self.axis is None else self.axis)),
            self.n_components,
            self.method,
            int(seed),
            steps=self.steps,
            init=self.init,
            **(self.options or {}),
        )
        self.components_ = self.result_.spectra
        self.n_components_ = self._n_features_out = self.result_.rank
        return self

    def transform(self, X: ArrayLike) -> Array:
        """The concentrations (n_samples, n_components_); NaN for a mixture that a step masks."""
        check_is_fitted(self)
        mixtures = validate_data(self, X, dtype=_PRECISIONS, reset=False)
        applied = self.result_.apply(mixtures)
        concentrations = np.full((len(mixtures), self.n_components_), np.nan)
        concentrations[np.array(applied.data.labels, dtype=int) - 1] = applied.concentrations
        return concentrations

    def inverse_transform(self, X: ArrayLike) -> Array:
        """The prepared mixtures that these concentrations stand for: `X @ components_`."""
        check_is_fitted(self)
        concentrations = check_array(X)
        if concentrations.shape[1] != self.n_components_:
            raise ValueError(
                f"X has {concentrations.shape[1]} columns, but there are {self.n_components_} "
                "components. Give what transform returned."
            )
        return np.asarray(concentrations @ self.components_)

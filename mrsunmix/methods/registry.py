"""Every method, in the order in which it is offered."""

from mrsunmix.errors import UnmixError
from mrsunmix.methods.auto.method import AUTO
from mrsunmix.methods.base import Family, Method
from mrsunmix.methods.calibration.entries import CALIBRATION_METHODS
from mrsunmix.methods.cumulant.method import CUMULANT_METHODS
from mrsunmix.methods.geometry.entries import GEOMETRIC_METHODS
from mrsunmix.methods.hard_models.entries import HARD_MODEL_METHODS
from mrsunmix.methods.ica.com2 import COM2
from mrsunmix.methods.ica.diagonalising import JADE, SOBI
from mrsunmix.methods.ica.fastica import FASTICA
from mrsunmix.methods.ica.nnica import NNICA
from mrsunmix.methods.mcr.als import MCR_ALS
from mrsunmix.methods.mcr.known_spectra import KNOWN_SPECTRA
from mrsunmix.methods.mrs_fit.entries import MRS_METHODS
from mrsunmix.methods.nmf.alternating import NMF_ANLS, NMF_MU
from mrsunmix.methods.nmf.quadratic import QP_NMF
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.recipe import Recipe

_ENTRIES: list[Method] = [
    AUTO,
    *MRS_METHODS,
    *CALIBRATION_METHODS,
    *HARD_MODEL_METHODS,
    *GEOMETRIC_METHODS,
    MCR_ALS,
    KNOWN_SPECTRA,
    *CUMULANT_METHODS,
    QP_NMF,
    NMF_ANLS,
    NMF_MU,
    FASTICA,
    JADE,
    COM2,
    SOBI,
    NNICA,
]

METHODS = {
    method.name: method for family in Family for method in _ENTRIES if method.family is family
}


def get_method(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise UnmixError(f"There is no method {name!r}. Choose one of {', '.join(METHODS)}.")
    return METHODS[name]


def method_of(recipe: Recipe, data: Dataset) -> Method:
    """The method that will run. Given no rank, the automatic one hands over data that another
    claims."""
    method = get_method(recipe.method)
    if method is not AUTO or recipe.rank is not None or recipe.init is not None:
        return method
    return next((each for each in METHODS.values() if each.claims and each.claims(data)), AUTO)

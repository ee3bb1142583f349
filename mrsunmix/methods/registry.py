"""Every method, in the order in which it is offered."""

from mrsunmix.errors import UnmixError
from mrsunmix.methods.auto.method import AUTO
from mrsunmix.methods.base import Family, Method
from mrsunmix.methods.cumulant.method import CUMULANT_METHODS
from mrsunmix.methods.geometry.entries import GEOMETRIC_METHODS
from mrsunmix.methods.ica.com2 import COM2
from mrsunmix.methods.ica.diagonalising import JADE, SOBI
from mrsunmix.methods.ica.fastica import FASTICA
from mrsunmix.methods.ica.nnica import NNICA
from mrsunmix.methods.mcr.als import MCR_ALS
from mrsunmix.methods.mcr.known_spectra import KNOWN_SPECTRA
from mrsunmix.methods.nmf.alternating import NMF_ANLS, NMF_MU
from mrsunmix.methods.nmf.quadratic import QP_NMF

_ENTRIES: list[Method] = [
    AUTO,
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

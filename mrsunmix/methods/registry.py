"""Every method, in the order in which it is offered."""

from mrsunmix.errors import UnmixError
from mrsunmix.methods.auto.method import AUTO
from mrsunmix.methods.base import Family, Method
from mrsunmix.methods.cumulant.method import CUMULANT_METHODS
from mrsunmix.methods.geometry.entries import GEOMETRIC_METHODS
from mrsunmix.methods.mcr.als import MCR_ALS
from mrsunmix.methods.mcr.known_spectra import KNOWN_SPECTRA

_ENTRIES: list[Method] = [
    AUTO,
    *GEOMETRIC_METHODS,
    MCR_ALS,
    KNOWN_SPECTRA,
    *CUMULANT_METHODS,
]

METHODS = {
    method.name: method for family in Family for method in _ENTRIES if method.family is family
}


def get_method(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise UnmixError(f"There is no method {name!r}. Choose one of {', '.join(METHODS)}.")
    return METHODS[name]

"""Metabolites under the names that different basis sets give them, and their usual totals."""

import re
from collections.abc import Sequence

from mrsunmix.spin.systems import BASIS_SYSTEMS

TOTALS = {
    "tNAA": ("NAA", "NAAG"),
    "tCr": ("Cr", "PCr"),
    "tCho": ("GPC", "PCho", "Cho"),
    "Ins": ("Ins",),
    "Glx": ("Glu", "Gln"),
}
CREATINE_CORRECTION = "-CrCH2"

_OTHER_NAMES = {
    "NAA": "tnaa nacetylaspartate",
    "Cr": "cre creatine tcr",
    "PCr": "phosphocreatine",
    "Cho": "cho choline ch tcho",
    "PCho": "pch pc phosphocholine",
    "Ins": "mi mins myo myoinositol inositol",
    "sIns": "si scyllo scylloinositol",
    "Glu": "glutamate",
    "Gln": "glutamine",
    "Lac": "lactate",
    "Ala": "alanine",
    "Gly": "glyc glycine",
    "Tau": "taurine",
    "PE": "peth pea",
    CREATINE_CORRECTION: "crch2",
}
_USUAL = {name.lower(): name for name in BASIS_SYSTEMS} | {
    other: name for name, others in _OTHER_NAMES.items() for other in others.split()
}


def usual_name(name: str) -> str:
    return _USUAL.get(re.sub(r"[^a-z0-9]", "", name.lower()), name)


def is_lipid(name: str) -> bool:
    return name.lower().startswith(("lip", "fat"))


def is_macromolecule(name: str) -> bool:
    return bool(re.match(r"mac|mm|m\d", name.lower()))


def is_metabolite(name: str) -> bool:
    return not (is_lipid(name) or is_macromolecule(name) or usual_name(name) == CREATINE_CORRECTION)


def rows_of(names: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """The rows of `names` that stand for any of the usual names `wanted`."""
    return [row for row, name in enumerate(names) if usual_name(name) in wanted]

"""1H spin systems of brain metabolites.

Shifts and couplings: Govindaraju, Young and Maudsley, NMR Biomed 2000;13:129-153, with its
corrigendum, as tabulated in the R package spant, which also gives those of Asc, 2HG and NAAG.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class SpinSystem:
    """`couplings` maps a pair of spins, as two digits counted from 1, to J in Hz.

    `nitrogen` is each spin's coupling to one 14N, and `phosphorus` to one 31P. `copies` counts
    identical, uncoupled systems. `width_ppm` is a width of its own, for the broad lines of lipids.
    """

    shifts: tuple[float, ...]
    couplings: Mapping[int, float] = field(default_factory=dict)
    nitrogen: tuple[float, ...] = ()
    copies: float = 1
    width_ppm: float = 0.0
    phosphorus: tuple[float, ...] = ()


# fmt: off
SPIN_SYSTEMS: dict[str, tuple[SpinSystem, ...]] = {
    "NAA": (
        SpinSystem((2.008,), copies=3),
        SpinSystem((4.3817, 2.6727, 2.4863), {12: 3.861, 13: 9.821, 23: -15.592}),
    ),
    "Cr": (SpinSystem((3.027,), copies=3), SpinSystem((3.913,), copies=2)),
    "Cho": (
        SpinSystem((3.185,), nitrogen=(0.57,), copies=9),
        SpinSystem(
            (4.054, 4.054, 3.501, 3.501),
            {12: -14.1, 13: 3.14, 14: 6.979, 23: 7.011, 24: 3.168, 34: -14.07},
            nitrogen=(2.572, 2.681, 0, 0),
        ),
    ),
    "mI": (
        SpinSystem(
            (3.5217, 4.0538, 3.5217, 3.6144, 3.269, 3.6144),
            {12: 2.889, 16: 9.998, 23: 3.006, 34: 9.997, 45: 9.485, 56: 9.482},
        ),
    ),
    "Lac": (SpinSystem((4.0974, 1.3142, 1.3142, 1.3142), {12: 6.933, 13: 6.933, 14: 6.933}),),
    "Glu": (
        SpinSystem(
            (3.7433, 2.0375, 2.1200, 2.3378, 2.3520),
            {12: 7.331, 13: 4.651, 23: -14.849, 24: 6.413, 25: 8.406, 34: 8.478, 35: 6.875,
             45: -15.915},
        ),
    ),
    "Gln": (
        SpinSystem(
            (3.753, 2.129, 2.109, 2.432, 2.454),
            {12: 5.847, 13: 6.5, 23: -14.504, 24: 9.165, 25: 6.347, 34: 6.324, 35: 9.209,
             45: -15.371},
        ),
    ),
    "GABA": (
        SpinSystem(
            (3.0128, 3.0128, 1.889, 1.889, 2.284, 2.284),
            {12: -12.021, 13: 5.372, 14: 7.127, 23: 10.578, 24: 6.982, 34: -13.121, 35: 7.755,
             36: 7.432, 45: 6.173, 46: 7.933, 56: -10.744},
        ),
    ),
    "Tau": (
        SpinSystem(
            (3.4206, 3.4206, 3.2459, 3.2459),
            {12: -12.438, 13: 6.742, 14: 6.464, 23: 6.403, 24: 6.792, 34: -12.93},
        ),
    ),
    "Ala": (
        SpinSystem(
            (3.7746, 1.4667, 1.4667, 1.4667),
            {12: 7.234, 13: 7.234, 14: 7.234, 23: -14.366, 24: -14.366, 34: -14.366},
        ),
    ),
    "Gly": (SpinSystem((3.548,), copies=2),),
    # Not a spin system: the usual broad lines of mobile lipids, in typical proportions.
    "Lip": (
        SpinSystem((1.29,), copies=6, width_ppm=0.12),
        SpinSystem((0.89,), copies=1.8, width_ppm=0.12),
        SpinSystem((2.04,), copies=0.8, width_ppm=0.15),
        SpinSystem((2.25,), copies=0.4, width_ppm=0.15),
        SpinSystem((2.8,), copies=0.3, width_ppm=0.2),
    ),
}

_GLUCOSE_ALPHA = SpinSystem(
    (5.216, 3.519, 3.698, 3.395, 3.822, 3.826, 3.749),
    {12: 3.8, 23: 9.6, 34: 9.4, 45: 9.9, 56: 1.5, 57: 6.0, 67: -12.1},
    copies=0.36,
)
_GLUCOSE_BETA = SpinSystem(
    (4.630, 3.230, 3.473, 3.387, 3.450, 3.882, 3.707),
    {12: 8.0, 23: 9.1, 34: 9.4, 45: 8.9, 56: 1.6, 57: 5.4, 67: -12.3},
    copies=0.64,
)

# What a fit tells apart, under the short names that fitting programs use.
BASIS_SYSTEMS: dict[str, tuple[SpinSystem, ...]] = {
    **{name: SPIN_SYSTEMS[name] for name in ("NAA", "Cr", "Lac", "Glu", "Gln", "GABA", "Tau",
                                             "Ala", "Gly")},
    "Ins": SPIN_SYSTEMS["mI"],
    "NAAG": (
        SpinSystem((2.042,), copies=3),
        SpinSystem((4.607, 2.721, 2.519), {12: 4.412, 13: 9.515, 23: -15.91}),
        SpinSystem(
            (4.128, 2.049, 1.881, 2.180, 2.190),
            {12: 4.61, 13: 8.42, 23: -14.28, 24: 10.56, 25: 6.09, 34: 4.9, 35: 11.11, 45: -15.28},
        ),
    ),
    "PCr": (SpinSystem((3.029,), copies=3), SpinSystem((3.930,), copies=2)),
    "GPC": (
        SpinSystem((3.212,), copies=9),
        SpinSystem(
            (3.605, 3.672, 3.903, 3.871, 3.946),
            {12: -14.78, 13: 5.77, 23: 4.53, 34: 5.77, 35: 4.53, 45: -14.78},
            phosphorus=(0, 0, 0, 6.03, 6.03),
        ),
        SpinSystem(
            (4.312, 4.312, 3.659, 3.659),
            {12: -9.32, 13: 3.1, 14: 5.9, 23: 5.9, 24: 3.1, 34: -9.32},
            nitrogen=(2.67, 2.67, 0, 0),
            phosphorus=(6.03, 6.03, 0, 0),
        ),
    ),
    "PCho": (
        SpinSystem((3.208,), copies=9),
        SpinSystem(
            (4.2805, 4.2805, 3.641, 3.641),
            {12: -14.89, 13: 2.284, 14: 7.231, 23: 7.326, 24: 2.235, 34: -14.19},
            nitrogen=(2.68, 2.772, 0, 0),
            phosphorus=(6.298, 6.249, 0, 0),
        ),
    ),
    "Asp": (SpinSystem((3.8914, 2.8011, 2.6533), {12: 3.647, 13: 9.107, 23: -17.426}),),
    "Asc": (
        SpinSystem((4.4965, 4.0072, 3.7469, 3.7194), {12: 2.055, 23: 5.78, 24: 7.373, 34: -11.585}),
    ),
    "GSH": (
        SpinSystem((3.769,), copies=2),
        SpinSystem((4.5608, 2.9264, 2.9747), {12: 7.09, 13: 4.71, 23: -14.06}),
        SpinSystem(
            (3.769, 2.159, 2.146, 2.510, 2.560),
            {12: 6.34, 13: 6.36, 23: -15.48, 24: 6.7, 25: 7.6, 34: 7.6, 35: 6.7, 45: -15.92},
        ),
    ),
    "Glc": (_GLUCOSE_ALPHA, _GLUCOSE_BETA),
    "PE": (
        SpinSystem(
            (3.9765, 3.9765, 3.216, 3.216),
            {12: -14.56, 13: 3.182, 14: 6.716, 23: 7.204, 24: 2.98, 34: -14.71},
            nitrogen=(0.464, 0.588, 0, 0),
            phosphorus=(7.288, 7.088, 0, 0),
        ),
    ),
    "sIns": (SpinSystem((3.34,), copies=6),),
    "Ace": (SpinSystem((1.904,), copies=3),),
    "Suc": (SpinSystem((2.392,), copies=4),),
    "2HG": (
        SpinSystem(
            (4.022, 1.825, 1.977, 2.221, 2.272),
            {12: 7.0, 13: 4.1, 23: -14.0, 24: 5.3, 25: 10.6, 34: 10.4, 35: 6.0, 45: -15.0},
        ),
    ),
}
# fmt: on

"""The pulse sequence and its timing, from what headers say about them."""

import re
from dataclasses import replace

from mrsunmix.io.mrs.numbers import number
from mrsunmix.model.acquisition import Acquisition

# The first that matches counts, since "svs_se_edit" and "MEGA-sLASER" hold simpler names too.
# Siemens calls PRESS "se" and STEAM "st"; GE calls them "probe-p" and "probe-s".
_NAMES = (
    ("", r"hermes|hercules|mslaser|mega ?(s ?laser|semi|special|laser)"),
    ("MEGA-PRESS", r"\bmega|\bmpress|\bsvs (se )?edit"),
    ("J-refocused", r"\bj ?refoc|perfect ?echo"),
    ("semi-LASER", r"slaser|\bs laser|semi ?laser|\bprobe sl\b"),
    ("STEAM", r"steam|\b(svs|csi) st\b|\bprobe s\b"),
    ("PRESS", r"\b(svs?|csi)?press(csi|ci)?\b|\b(svs|csi) se\b|\bprobe p\b"),
    ("spin echo", r"\bspecial\b|\bspin ?echo"),
    ("FID", r"\bfid(csi|all)?\b|pulse ?acquire|single ?pulse|\bnspect\b"),
)


def sequence_named(*texts: object) -> str:
    """The sequence that the first telling text names. Free text could name a patient."""
    for text in texts:
        words = re.sub(r"[^a-z]+", " ", str(text).lower())
        for name, pattern in _NAMES:
            if re.search(pattern, words):
                return name
    return ""


def with_timing(
    scan: Acquisition,
    echo: object = None,
    mixing: object = None,
    repetition: object = None,
    unit_s: float = 1.0,
) -> Acquisition:
    """Headers write 0 or -1 for a time that they do not know."""

    def seconds(stated: object, longest: float) -> float | None:
        value = (number(stated) or 0.0) * unit_s
        if value > longest:  # some converters leave the scanner's milliseconds
            value /= 1e3
        return value if 0 < value <= longest else None

    return replace(
        scan,
        echo_time_s=seconds(echo, 2.0),
        mixing_time_s=seconds(mixing, 5.0),
        repetition_time_s=seconds(repetition, 200.0),
    )

"""Where a NIfTI file says that its voxels lie."""

from dataclasses import dataclass

import numpy as np

from mrsunmix.model.arrays import Array

_ALIGNED = 2


@dataclass(frozen=True, eq=False)
class Placement:
    """The file's own three dimensions and both its affines (to mm), each with its space's code.

    An affine whose code is 0 is None. The codes are NIfTI's: 1 scanner, 2 aligned, 3 Talairach,
    4 MNI.
    """

    shape: tuple[int, ...]
    voxel_mm: tuple[float, ...]
    sform: Array | None = None
    sform_code: int = 0
    qform: Array | None = None
    qform_code: int = 0

    @property
    def affine(self) -> Array | None:
        return self.qform if self.sform is None else self.sform

    def to_voxels_of(self, other: "Placement") -> Array | None:
        """From this file's indices to the other's, through a space that both have, if any."""
        mine, theirs = ([(p.sform_code, p.sform), (p.qform_code, p.qform)] for p in (self, other))
        # "Aligned" does not say to what, so a space with a name comes first.
        for code, affine in sorted(mine, key=lambda form: form[0] == _ALIGNED):
            for other_code, other_affine in theirs:
                if code == other_code and affine is not None and other_affine is not None:
                    return np.linalg.inv(other_affine) @ affine
        return None

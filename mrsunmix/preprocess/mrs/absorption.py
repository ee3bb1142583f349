"""The phase that makes one complex spectrum an absorption spectrum."""

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.numerics.pairing import unit_rows
from mrsunmix.preprocess.mrs.registration_steps import as_complex, as_real

_MOST_TURNS = 3
_CLEAR = 4.0
_SLACK, _A_TURN = 0.03, 0.5
_FITTING_STEPS = 4
_ANGLES = np.radians(np.arange(-60, 61, 2.0))
_TALL_PEAKS = 3
_FOOT_WIDTHS = 3
_RELUCTANCE = 0.01


def symmetric_phase(sharp: Array, offsets: Array, slope: float) -> float:
    """The angle that, with this `slope`, makes the peaks of `sharp` (no baseline) symmetric.

    A line y with phase p is symmetric about its centre, so the sum of |y| y has exactly that
    phase. Neighbouring lines pull the sum in opposite directions.
    """
    return -float(np.angle((sharp * np.abs(sharp)) @ np.exp(1j * slope * offsets)))


def symmetric_slope(sharp: Array, offsets: Array, width: float, steepest: float) -> float:
    """Radians for each unit of `offsets` that give all the clear peaks one phase.

    With few peaks, slopes that differ by a whole turn between them fit alike. A steeper one must
    therefore fit several times better to be believed.
    `width` is a line's, in points.
    """
    from scipy.ndimage import maximum_filter1d

    heights = np.abs(sharp)
    summits = maximum_filter1d(heights, 2 * int(_FOOT_WIDTHS * width) + 1)
    floor = max(_CLEAR * np.median(heights[heights > 0]) if heights.any() else 0, 0.0)
    clear = (summits > max(floor, 0.05 * heights.max())) & (heights > 0.05 * summits)
    used = np.flatnonzero(clear)
    if not len(used) or np.ptp(used) < 4 * _FOOT_WIDTHS * width:
        return 0.0
    votes, places = (sharp * heights / summits.clip(1e-300))[used], offsets[used]
    span = float(np.ptp(places))
    slopes = np.linspace(-1, 1, 721) * min(steepest, 2 * np.pi * _MOST_TURNS / span)
    sums = np.abs(votes @ np.exp(1j * np.outer(places, slopes)))
    misfit = np.log(1 - sums / sums.max() + _SLACK)
    costs = misfit + _A_TURN * np.abs(slopes) * span / (2 * np.pi)
    summit = np.flatnonzero((sums[1:-1] >= sums[:-2]) & (sums[1:-1] >= sums[2:])) + 1
    return float(slopes[summit[np.argmin(costs[summit])]]) if len(summit) else 0.0


def fitted_phase(
    sharp: Array, known: Array, offsets: Array, starts: list[tuple[float, float]], first_order: bool
) -> tuple[float, float, float]:
    """The angle and slope at which `known` (R, N), in amounts >= 0, fits `sharp` best.

    Gauss-Newton steps from the best start. Third comes the share that is left unfitted.
    """
    from scipy.optimize import nnls

    columns = as_real(unit_rows(known)).T
    basis, triangle = np.linalg.qr(columns)
    span, sharp = float(np.ptp(offsets)) or 1.0, sharp / (np.linalg.norm(sharp) or 1.0)

    def improved(angle: float, slope: float) -> tuple[float, float, float]:
        turned = as_real(sharp * np.exp(1j * (angle + slope * offsets)))
        amounts = nnls(triangle, basis.T @ turned, maxiter=50 * len(known))[0]
        model, present = as_complex(columns @ amounts), np.linalg.qr(columns[:, amounts > 0])[0]
        # A small error in referencing is allowed for, as it would pass for a phase.
        moves = [1j * model, 1j * model * offsets / span * first_order, np.gradient(model)]
        tangents = as_real(np.array(moves)).T
        tangents -= present @ (present.T @ tangents)
        left = as_real(model) - turned
        step = np.linalg.solve(tangents.T @ tangents + 1e-5 * np.eye(3), tangents.T @ left)
        turn, tilt = np.clip(step[:2], -1, 1)
        return angle + float(turn), slope + float(tilt) / span, float(left @ left)

    fit = min((improved(*improved(*start)[:2]) for start in starts), key=lambda fit: fit[2])
    for _ in range(_FITTING_STEPS):
        fit = improved(*fit[:2])
    return fit


def lift_dips(spectrum: Array, sharp: Array, width: float) -> complex:
    """The least further turn after which no tall peak dips below the ground beside it.

    A poor shim or eddy currents make lines lopsided. Symmetry then gives the phase of their
    tips, and leaves a trough at one foot. Where there is no trough this is 1. `width` is a
    line's, in points.
    """
    from scipy.ndimage import gaussian_filter1d

    smooth = gaussian_filter1d(spectrum, width / 5)
    noise = np.median(np.abs(np.diff(spectrum))) / np.sqrt(2 * width)
    foot = int(_FOOT_WIDTHS * width)
    heights, depth = np.abs(sharp), np.zeros(len(_ANGLES))
    size, tallest = abs(smooth[heights.argmax()]), heights.max()
    for _ in range(_TALL_PEAKS):
        peak = int(heights.argmax())
        if heights[peak] <= 0.3 * tallest:
            break
        feet, near, far = (
            np.outer(np.exp(1j * _ANGLES), smooth[max(peak - reach, 0) : peak + reach + 1]).real
            for reach in (foot, 4 * foot, 12 * foot)
        )
        # A valley between crowded peaks is low for its neighbourhood, but is no trough.
        ground = np.min([np.quantile(part, 0.2, axis=1) for part in (near, far)], 0, initial=0)
        depth += np.maximum(ground - feet.min(axis=1) - noise, 0)
        heights[max(peak - foot, 0) : peak + foot + 1] = 0
    return complex(
        np.exp(1j * _ANGLES[np.argmin(depth / (size or 1.0) + _RELUCTANCE * _ANGLES**2)])
    )

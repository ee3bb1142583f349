"""`lm-sym` beside tensorly's `parafac` with line search, on an array with two bottlenecks.

python benchmarks/speed_tensor.py
"""

import time
from dataclasses import dataclass

import numpy as np

import mrsunmix
from mrsunmix.numerics.pairing import mean_distance

RANK = 4
COLLINEARITY = 0.4
SNR_DB = 60
SAME_ACCURACY = 1.1  # tensorly is stopped once its error is within this factor of ours
PEER_ITERATIONS = 5000


@dataclass(frozen=True)
class Race:
    """Processor seconds, and the error of the mixing as the mean of 1 - cos^2."""

    seconds: float
    error: float
    peer_seconds: float
    peer_error: float

    @property
    def ratio(self) -> float:
        return self.seconds / self.peer_seconds


def bottleneck_slices(size: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Noisy slices (size, size, size), and their mixing: two pairs of nearly equal columns."""
    rng = np.random.default_rng(seed)
    mixing = rng.random((size, RANK))
    mixing[:, 1::2] = mixing[:, ::2] + COLLINEARITY * mixing[:, 1::2]
    clean = (mixing * rng.standard_normal((size, 1, RANK))) @ mixing.T
    noise = rng.standard_normal(clean.shape)
    noise += noise.transpose(0, 2, 1)
    noise *= 10 ** (-SNR_DB / 20) * np.linalg.norm(clean) / np.linalg.norm(noise)
    return clean + noise, mixing


def race(size: int = 100, seed: int = 0) -> Race:
    """`lm-sym` on its defaults, then one start of `parafac`, told when it is as accurate."""
    from tensorly.decomposition import parafac

    slices, mixing = bottleneck_slices(size, seed)
    diagonalize = mrsunmix.joint_diagonalize
    began = time.process_time()
    error = mean_distance(mixing.T, diagonalize(slices, RANK, "lm-sym").mixing.T)
    seconds = time.process_time() - began

    def peer_error(found: tuple) -> float:
        return min(mean_distance(mixing.T, factor.T) for factor in found[1][1:])

    began = time.process_time()
    found = parafac(
        slices,
        RANK,
        n_iter_max=PEER_ITERATIONS,
        tol=1e-14,
        linesearch=True,
        random_state=seed,
        callback=lambda found, _: peer_error(found) <= SAME_ACCURACY * error,
    )
    return Race(seconds, error, time.process_time() - began, peer_error(found))


def main() -> None:
    print("seed   lm-sym s      error  parafac s      error   ratio")
    for seed in range(3):
        run = race(seed=seed)
        print(
            f"{seed:4}{run.seconds:11.3f}{run.error:11.1e}"
            f"{run.peer_seconds:11.2f}{run.peer_error:11.1e}{run.ratio:8.3f}"
        )


if __name__ == "__main__":
    main()

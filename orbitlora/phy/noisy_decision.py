"""The largest FFT bin once noise is added, drawing only the noise that can matter.

White noise stays white through dechirp and FFT, so it is drawn in the bins. The magnitude of a
bin's noise is √(−ln U) for a uniform U. One random byte, the first eight bits of U, bounds it; the
rest of U, and the phase, are drawn only if the bin could still beat the best so far. Every bin
that is passed over would have lost, so the decision has exactly the detector's distribution.
"""

import math

import numpy as np
from numpy.typing import NDArray

from orbitlora.phy.kernels import Integers, kernel, turn

_MOST_NOISE = np.append(np.inf, np.sqrt(-np.log(np.arange(1, 256) / 256)) + 1e-6).astype(np.float32)


def noisy_decisions(
    bins: NDArray[np.complex64], likely: Integers, random: np.random.Generator
) -> Integers:
    """The winning bin of each row, in noise of unit power. `likely` bins are tried first."""
    first_bits = random.bit_generator.random_raw(bins.size // 8).astype("<u8", copy=False)
    winners = np.empty(len(bins), np.int64)
    _decide(
        bins.view(np.float32),
        first_bits.view(np.uint8).reshape(bins.shape),
        likely,
        random,
        winners,
    )
    return winners


@kernel
def _decide(
    pairs: NDArray[np.float32],
    first_bits: NDArray[np.uint8],
    likely: Integers,
    random: np.random.Generator,
    winners: Integers,
) -> None:
    chips = first_bits.shape[1]
    sizes = np.empty(chips, np.float32)
    for row in range(len(pairs)):
        for j in range(chips):
            real, imaginary = pairs[row, 2 * j], pairs[row, 2 * j + 1]
            sizes[j] = np.sqrt(real * real + imaginary * imaginary)
        best = -1.0
        for step in range(chips):
            j = np.uint64((likely[row] + step) & (chips - 1))
            if sizes[j] + _MOST_NOISE[first_bits[row, j]] <= best:
                continue
            size = float(sizes[j])
            noise = math.sqrt(-math.log((first_bits[row, j] + 1 - random.random()) / 256))
            if size + noise > best:
                direction = turn(random.random())
                total = math.sqrt(
                    (size + noise * direction.real) ** 2 + (noise * direction.imag) ** 2
                )
                if total > best:
                    best, winners[row] = total, j

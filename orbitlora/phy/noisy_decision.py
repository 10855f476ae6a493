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

# A float's bits, read as an integer, follow its logarithm from below. That bounds −ln(byte/256)
# with no call that would stop the loop from being vectorised.
_BITS_OF_256 = np.float32(256).view(np.int32)
_LN_PER_BIT = np.float32(math.log(2) / 2**23)
_ROUNDING = 1 - 1e-6
_GROUP = 32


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
    reach = np.empty(chips, np.float32)
    as_integers = reach.view(np.int32)
    for row in range(len(pairs)):
        for j in range(chips):
            reach[j] = first_bits[row, j]
        for j in range(chips):
            real, imag = pairs[row, 2 * j], pairs[row, 2 * j + 1]
            most_noise = np.sqrt(np.float32(_BITS_OF_256 - as_integers[j]) * _LN_PER_BIT)
            reach[j] = np.sqrt(real * real + imag * imag) + most_noise

        best, first = -1.0, likely[row] & (chips - 1)
        for group in range(-1, chips // _GROUP):
            begin, end = (first, first + 1) if group < 0 else (group * _GROUP, (group + 1) * _GROUP)
            to_beat, hopeful = np.float32(best * _ROUNDING), np.int32(0)
            for j in range(np.uint64(begin), np.uint64(end)):
                hopeful |= np.int32(reach[j] > to_beat)
            if not hopeful:
                continue
            for j in range(np.uint64(begin), np.uint64(end)):
                if reach[j] <= to_beat:
                    continue
                reach[j] = -2  # the likely bin comes round again in its group
                size = math.sqrt(
                    float(pairs[row, j + j]) ** 2 + float(pairs[row, j + j + np.uint64(1)]) ** 2
                )
                noise = math.sqrt(-math.log((first_bits[row, j] + 1 - random.random()) / 256))
                if size + noise > best:
                    way = turn(random.random())
                    total = math.sqrt((size + noise * way.real) ** 2 + (noise * way.imag) ** 2)
                    if total > best:
                        best, winners[row], to_beat = total, j, np.float32(total * _ROUNDING)

"""An FFT that compiled loops can call; NumPy's and SciPy's are out of their reach."""

import functools

import numpy as np
from numpy.typing import NDArray

from orbitlora.phy.packet_kernels import subroutine
from orbitlora.phy.packet_waveform import Samples

FftPlan = tuple[Samples, NDArray[np.uint32]]


@functools.cache
def fft_plan(size: int) -> FftPlan:
    """The twiddles of each stage, and the bit-reversed order in which the bins come out."""
    stages = np.arange(size.bit_length() - 1)[:, None]
    twiddles = np.exp(-2j * np.pi / size * (np.arange(size // 2) >> stages << stages))
    order = ((np.arange(size) >> stages & 1) << stages[::-1]).sum(axis=0)
    return twiddles.astype(np.complex64), order.astype(np.uint32)


@subroutine
def fft(values: Samples, spectrum: Samples, plan: FftPlan) -> None:
    """The DFT of the start of `values`, which it destroys, into `spectrum`.

    In Pease's form every stage has the same long inner loop, so all of them vectorise.
    """
    twiddles, order = plan
    # The stages go to and fro between the two arrays, and must end in `values`.
    odd = len(twiddles) % 2
    for index in range(len(order) * odd):
        spectrum[index] = values[index]
    for stage in range(len(twiddles)):
        if (stage + odd) % 2:
            _butterflies(spectrum, values, twiddles[stage])
        else:
            _butterflies(values, spectrum, twiddles[stage])
    for index in range(len(order)):
        spectrum[index] = values[order[index]]


@subroutine
def _butterflies(source: Samples, target: Samples, twiddles: Samples) -> None:
    upper = source[len(twiddles) :]
    for index in range(len(twiddles)):
        a, b = source[index], upper[index]
        target[2 * index] = a + b
        target[2 * index + 1] = (a - b) * twiddles[index]

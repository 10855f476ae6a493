"""From any sample rate to two samples a chip."""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from orbitlora.phy.packet_kernels import kernel
from orbitlora.phy.packet_waveform import Samples

Taps = NDArray[np.float32]

_intrinsic: Any = intrinsic  # its stubs do not drop the typing context from the signature
_PHASES_A_CHIP = 256
_VECTOR = 8  # complex samples in one step of the dot product


def resampled(blocks: Iterator[Samples], ratio: float) -> Iterator[Samples]:
    """`blocks` have `ratio` samples a chip. The first sample out is at the time of the first in."""
    bank, step = _filter_bank(ratio), ratio / 2
    taps = bank.shape[1] // 2
    held, dropped, made = np.zeros(taps // 2 - 1, np.complex64), 0, 0
    for block in itertools.chain(blocks, [np.zeros(taps // 2 + 1, np.complex64)]):
        held = np.concatenate([held, block])
        position = made * step - dropped
        out = np.empty(max(0, math.ceil((len(held) - taps - position) / step)), np.complex64)
        _interpolate(held, bank, position, step, out)
        made += len(out)
        spent = min(len(held), int(made * step - dropped))
        held, dropped = held[spent:], dropped + spent
        yield out


@functools.lru_cache(maxsize=4)
def _filter_bank(ratio: float) -> Taps:
    """A Kaiser-windowed sinc, a row for each fraction of a sample, each tap twice: for I and Q.

    It passes a signal that is a quarter of its bandwidth off, and holds what would fold onto that
    60 dB down. Under two samples a chip it only has to interpolate.
    """
    cutoff = min(1 / ratio, 0.5)
    half = _VECTOR * math.ceil((7.3 * ratio if ratio >= 2 else 24) / _VECTOR) // 2
    phases = math.ceil(_PHASES_A_CHIP / ratio)
    distance = np.arange(1 - half, half + 1) - np.arange(phases + 1)[:, None] / phases
    taps = np.sinc(2 * cutoff * distance) * np.i0(5.65 * np.sqrt(1 - (distance / half) ** 2))
    return np.repeat(taps / taps.sum(axis=1, keepdims=True), 2, axis=1).astype(np.float32)


@kernel
def _interpolate(samples: Samples, bank: Taps, position: float, step: float, out: Samples) -> None:
    phases = len(bank) - 1
    for index in range(len(out)):
        place = position + index * step
        first = int(place)
        real, imag = _dot(samples, first, bank[int((place - first) * phases + 0.5)])
        out[index] = complex(real, imag)


@_intrinsic
def _dot(typing_context: Any, samples: Any, first: Any, taps: Any) -> Any:
    """The I and Q of the samples from `first` on, weighted by a row of the bank.

    Written with explicit vectors, because the compiler's own take twice as long on so short
    a loop, and this one runs for every sample of a recording.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = 2 * _VECTOR
        vector, index_type = ir.VectorType(ir.FloatType(), lanes), ir.IntType(32)
        values = context.make_array(samples)(context, builder, arguments[0])
        weights = context.make_array(taps)(context, builder, arguments[2])
        pointers = builder.gep(values.data, [arguments[1]]), weights.data
        total = cgutils.alloca_once(builder, vector)
        builder.store(vector(None), total)
        with cgutils.for_range(
            builder, builder.udiv(weights.nitems, weights.nitems.type(lanes))
        ) as loop:
            value, weight = (
                builder.load(
                    builder.gep(builder.bitcast(pointer, vector.as_pointer()), [loop.index]),
                    align=4,
                )
                for pointer in pointers
            )
            builder.store(builder.fadd(builder.load(total), builder.fmul(value, weight)), total)
        sums = builder.load(total)
        while lanes > 2:
            lanes //= 2
            low, high = (
                ir.VectorType(index_type, lanes)(list(range(start, start + lanes)))
                for start in (0, lanes)
            )
            sums = builder.fadd(
                builder.shuffle_vector(sums, sums, low), builder.shuffle_vector(sums, sums, high)
            )
        parts = [builder.extract_element(sums, index_type(lane)) for lane in range(2)]
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(types.float32, 2)(samples, first, taps), generate

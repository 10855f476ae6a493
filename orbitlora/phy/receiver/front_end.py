"""From a recording's samples, at any rate, to the clean stream that a receiver works on."""

import functools
import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from orbitlora.errors import InputError
from orbitlora.phy.packet_kernels import cis, kernel, subroutine
from orbitlora.phy.packet_waveform import Samples
from orbitlora.phy.radio import Radio
from orbitlora.profile import Floats

Tuning = Callable[[Floats], Floats]
"""The signal's distance in Hz from the centre of the recording, against time in seconds."""

BLOCK_SAMPLES = 1 << 18

_MOST_RATIO = 20_000
_SAME_RATE = 1e-9
_PIECE = 1024  # samples that share a mean, and a frequency of the oscillator
_LEAST_PIECES = 16
_HUGE = np.float32(1e12)  # the power of a symbol of such samples would overflow
_PHASES_A_CHIP = 256


def oversampling_for(radio: Radio, sample_rate_hz: float) -> int:
    """Two samples a chip leave room for the offset. A recording at the bandwidth has only one."""
    ratio = sample_rate_hz / radio.bandwidth_hz
    if not 1 - _SAME_RATE <= ratio <= _MOST_RATIO:
        raise InputError(
            f"the sample rate is {sample_rate_hz:.10g} Hz and the bandwidth "
            f"{radio.bandwidth_hz:.10g} Hz. The rate must be from 1 to {_MOST_RATIO:,} times the "
            "bandwidth; check both."
        )
    return 1 if ratio < 1 + _SAME_RATE else 2


def conditioned(
    blocks: Iterable[Samples], radio: Radio, sample_rate_hz: float, tuning: Tuning | None = None
) -> Iterator[Samples]:
    """`blocks` without NaNs and DC, retuned, with upright IQ, at `oversampling_for` a chip."""
    cleaned = _cleaned(blocks, sample_rate_hz, tuning, radio.invert_iq)
    if oversampling_for(radio, sample_rate_hz) == 1:
        return cleaned
    return _resampled(cleaned, sample_rate_hz / radio.bandwidth_hz)


def read_ahead(blocks: Iterator[Samples]) -> Iterator[Samples]:
    """Prepare each block on another thread while the one before it is in use."""
    with ThreadPoolExecutor(1) as pool:
        waiting = [pool.submit(next, blocks, None) for _ in range(3)]
        while (block := waiting.pop(0).result()) is not None:
            waiting.append(pool.submit(next, blocks, None))
            yield block


def _cleaned(
    blocks: Iterable[Samples], sample_rate_hz: float, tuning: Tuning | None, invert: bool
) -> Iterator[Samples]:
    done, turns, level = 0, 0.0, np.complex64(0)
    for block in blocks:
        pieces = -(-len(block) // _PIECE)
        if pieces >= _LEAST_PIECES:
            means = np.empty(pieces, np.complex64)
            _piece_means(block, means)
            # The median, so that neither a strong packet nor a glitch passes for DC.
            middle = np.sort(means.view(np.float32).reshape(-1, 2), axis=0)[pieces // 2]
            level = np.complex64(complex(*middle))
        steps = np.zeros(pieces)
        if tuning:
            time_s = (done + (np.arange(pieces) + 0.5) * _PIECE) / sample_rate_hz
            steps += tuning(time_s) / sample_rate_hz
        clean = np.empty(len(block), np.complex64)
        turns = _clean(block, level, turns, steps, np.float32(-1 if invert else 1), clean)
        done += len(block)
        yield clean


@subroutine
def _is_sound(value: np.complex64) -> bool:
    """Tested on the bits, because fast arithmetic takes it that there is no NaN."""
    real, imag = np.float32(value.real).view(np.int32), np.float32(value.imag).view(np.int32)
    return max(np.int32(real & 0x7FFFFFFF), np.int32(imag & 0x7FFFFFFF)) < np.float32(_HUGE).view(
        np.int32
    )


@kernel
def _piece_means(block: Samples, means: Samples) -> None:
    for piece in range(len(means)):
        part = block[piece * _PIECE : (piece + 1) * _PIECE]
        real = imag = np.float32(0)
        for index in range(len(part)):
            sound = _is_sound(part[index])
            real += part[index].real if sound else np.float32(0)
            imag += part[index].imag if sound else np.float32(0)
        means[piece] = complex(real, imag) / len(part)


@kernel
def _clean(
    block: Samples, level: np.complex64, turns: float, steps: Floats, sign: np.float32, out: Samples
) -> float:
    for piece in range(len(steps)):
        part, into = block[piece * _PIECE : (piece + 1) * _PIECE], out[piece * _PIECE :]
        for index in range(len(part)):
            value = part[index] - level if _is_sound(part[index]) else np.complex64(0)
            into[index] = np.complex64(complex(value.real, sign * value.imag))
        step = steps[piece]
        if step or turns:
            for index in range(len(part)):
                into[index] *= cis(-sign * (turns + index * step))
            turns = (turns + len(part) * step) % 1
    return turns


@functools.lru_cache(maxsize=4)
def _filter_bank(ratio: float) -> NDArray[np.float32]:
    """A Kaiser-windowed sinc, a row for each fraction of a sample, each tap twice: for I and Q.

    It passes a signal that is a quarter of its bandwidth off, and holds what would fold onto that
    60 dB down. Under two samples a chip it only has to interpolate.
    """
    cutoff = min(1 / ratio, 0.5)
    half = 4 * math.ceil(max(3.6 * ratio, 12 if ratio < 2 else 0) / 4)
    phases = math.ceil(_PHASES_A_CHIP / ratio)
    distance = np.arange(1 - half, half + 1) - np.arange(phases + 1)[:, None] / phases
    taps = np.sinc(2 * cutoff * distance) * np.i0(5.65 * np.sqrt(1 - (distance / half) ** 2))
    return np.repeat(taps / taps.sum(axis=1, keepdims=True), 2, axis=1).astype(np.float32)


def _resampled(blocks: Iterator[Samples], ratio: float) -> Iterator[Samples]:
    bank, step = _filter_bank(ratio), ratio / 2
    taps = bank.shape[1] // 2
    held, dropped, made = np.zeros(taps // 2 - 1, np.complex64), 0, 0
    for block in _then_zeros(blocks, taps // 2 + 1):
        held = np.concatenate([held, block])
        position = made * step - dropped
        out = np.empty(max(0, math.ceil((len(held) - taps - position) / step)), np.complex64)
        _interpolate(held.view(np.float32), bank, position, step, out)
        made += len(out)
        spent = min(len(held), int(made * step - dropped))
        held, dropped = held[spent:], dropped + spent
        yield out


def _then_zeros(blocks: Iterator[Samples], count: int) -> Iterator[Samples]:
    yield from blocks
    yield np.zeros(count, np.complex64)


@kernel
def _interpolate(
    pairs: NDArray[np.float32],
    bank: NDArray[np.float32],
    position: float,
    step: float,
    out: Samples,
) -> None:
    phases, width = len(bank) - 1, bank.shape[1]
    for index in range(len(out)):
        place = position + index * step
        first = int(place)
        part, taps = pairs[2 * first :], bank[int((place - first) * phases + 0.5)]
        total = difference = np.float32(0)
        for tap in range(width):  # I and Q alternate; this keeps them in one vector
            product = part[tap] * taps[tap]
            total += product
            difference += -product if tap & 1 else product
        out[index] = complex(total + difference, total - difference) * np.float32(0.5)

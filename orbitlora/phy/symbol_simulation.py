"""Monte Carlo symbols: waveforms through the channel, dechirp and FFT, with an interferer."""

from contextlib import closing
from dataclasses import dataclass

import numpy as np
import scipy.fft

from orbitlora import limits, progress
from orbitlora.errors import check_integer, check_number
from orbitlora.phy.channel import STILL, Doppler
from orbitlora.phy.dechirped import Interferer, Stream, add_dechirped, stream
from orbitlora.phy.kernels import Integers, in_threads
from orbitlora.phy.noisy_decision import noisy_decisions
from orbitlora.phy.radio import Radio

# A block has its own random numbers, so threads change nothing. A batch stays in the cache.
_BLOCK_SAMPLES, _BATCH_SAMPLES = 1 << 19, 1 << 16


@dataclass(frozen=True)
class SymbolCounts:
    symbols: int
    symbol_errors: int
    bit_errors: int


def check_snr(value_db: float) -> float:
    return check_number("the SNR", value_db, -100, 100, "dB")


def simulate_symbols(
    radio: Radio,
    snr_db: float,
    *,
    symbols: int,
    target_errors: int | None = None,
    doppler: Doppler = STILL,
    interferer: Interferer | None = None,
    channel: str = "exact",
    seed: int = 0,
) -> SymbolCounts:
    """Count errors in `symbols` random symbols, or until `target_errors` of them are wrong.

    The receiver knows when each symbol starts, and corrects nothing. Every symbol meets new
    interfering symbols, at a new carrier phase and, if they are longer, a new place within one.
    """
    symbols = check_integer("the number of symbols", symbols, 1)
    limits.SYMBOLS.check(symbols)
    if target_errors is not None:
        target_errors = check_integer("the target count of errors", target_errors, 1)
    seed = check_integer("the seed", seed, 0)
    link = _Link.of(radio, check_snr(snr_db), doppler, interferer, channel)
    block = _BLOCK_SAMPLES // radio.chips

    def wrong_bits(first: int) -> Integers:
        random = np.random.default_rng([seed, first // block])
        sent, decided = link.send(min(block, symbols - first), random)
        return np.bitwise_count(sent ^ decided)

    done = symbol_errors = bit_errors = 0
    with (
        progress.task("simulating symbols", symbols) as advance,
        closing(in_threads(wrong_bits, range(0, symbols, block))) as blocks,
    ):
        for bits in blocks:
            errors = np.flatnonzero(bits)
            if target_errors and symbol_errors + len(errors) >= target_errors:
                errors = errors[: target_errors - symbol_errors]
                bits = bits[: errors[-1] + 1]
            done += len(bits)
            symbol_errors += len(errors)
            bit_errors += int(bits.sum())
            advance(len(bits))
            if symbol_errors == target_errors:
                break
    return SymbolCounts(done, symbol_errors, bit_errors)


@dataclass(frozen=True)
class _Link:
    """Amplitudes are set so that the noise in an FFT bin has unit power."""

    chips: int
    shift_bins: int
    wanted: Stream
    amplitude: float
    other: Stream | None
    other_amplitude: float

    @classmethod
    def of(
        cls,
        radio: Radio,
        snr_db: float,
        doppler: Doppler,
        interferer: Interferer | None,
        channel: str,
    ) -> "_Link":
        wanted, amplitude = (
            stream(radio, doppler, channel),
            (10 ** (snr_db / 10) / radio.chips) ** 0.5,
        )
        other, other_amplitude = None, 0.0
        if interferer:
            its_radio = Radio(interferer.spreading_factor, radio.bandwidth_hz)
            samples = max(radio.chips, its_radio.chips)
            other = stream(its_radio, interferer.doppler, channel, samples, interferer.delay_s)
            other_amplitude = amplitude * 10 ** (-interferer.sir_db / 20)
        shift_bins = round(doppler.shift_hz / radio.bin_width_hz)
        return cls(radio.chips, shift_bins, wanted, amplitude, other, other_amplitude)

    def send(self, count: int, random: np.random.Generator) -> tuple[Integers, Integers]:
        """The symbols sent, and those decided."""
        sent = random.integers(self.chips, size=(count, 1))
        no_phases, no_places = np.zeros(count), np.zeros(count, np.int64)
        if self.other:
            slots, values = self.other.folds.shape
            others, phases = random.integers(values, size=(count, slots)), random.random(count)
            places = self.chips * random.integers(max(values // self.chips, 1), size=count)
        decided = np.empty(count, np.int64)
        batch = _BATCH_SAMPLES // self.chips
        for first in range(0, count, batch):
            rows = slice(first, first + batch)
            samples = np.zeros((len(sent[rows]), self.chips), np.complex64)
            add_dechirped(samples, self.wanted, sent[rows], self.amplitude, no_phases, no_places)
            if self.other:
                add_dechirped(
                    samples,
                    self.other,
                    others[rows],
                    self.other_amplitude,
                    phases[rows],
                    places[rows],
                )
            bins = scipy.fft.fft(samples, overwrite_x=True)
            decided[rows] = noisy_decisions(bins, sent[rows, 0] + self.shift_bins, random)
        return sent[:, 0], decided

"""Finds frames in a stream and locks onto them."""

import functools
import math

import numpy as np
from scipy.special import gammainccinv

from orbitlora.phy.frame.layout import sync_symbols
from orbitlora.phy.radio import Radio
from orbitlora.phy.receiver.acquisition import POINTS, align, settle
from orbitlora.phy.receiver.detection import DOWNCHIRP_WINDOWS, find_downchirps, scan
from orbitlora.phy.receiver.models import TRACKING_CAPTURE
from orbitlora.phy.receiver.stream import Stream
from orbitlora.phy.receiver.track import OFFSET, START, STATE_SHAPE, TRACK, WANDER
from orbitlora.phy.receiver.workspace import Workspace
from orbitlora.profile import Floats

KEPT_SYMBOLS = 80
"""How far back the stream is kept, so that the start of a long preamble can be found."""

_MOST_PREAMBLE_PILOTS = 8
_CANDIDATES = 10
_FALSE_ALARMS_A_WINDOW = 0.01
# What a low orbit and a plain crystal make likely. Larger values are found too, a little later.
_LIKELY_RATE_HZ_S = 300.0
_LIKELY_CLOCK_ERROR = 30e-6


class Synchroniser:
    """`next_lock` gives the filter's state for one frame after another."""

    def __init__(self, radio: Radio, work: Workspace) -> None:
        self._work, self._chips = work, radio.chips
        windows = min(radio.preamble_symbols, _MOST_PREAMBLE_PILOTS)
        self._pilots = np.array([0, 0, *sync_symbols(radio)[::-1], *[0] * windows])
        self._history = np.zeros((windows + 1, radio.chips), np.float32)
        self._threshold, self._ceiling = _detection_levels(windows, radio.chips)
        # Noise reaches the first less than once in hours; only a frame reaches the second.
        self._least_power = 30 + 3 * len(self._pilots)
        self._sure_power = 30 + 6 * len(self._pilots)
        self._drift_spread = min(max(_LIKELY_RATE_HZ_S * radio.symbol_time_s**2, 0.004), 0.5)
        self._slip_spread = max(_LIKELY_CLOCK_ERROR * radio.chips, 0.004)
        self._tones = np.zeros((DOWNCHIRP_WINDOWS, radio.chips), np.float32)
        self._candidates = np.zeros((_CANDIDATES, 3))
        self._spectra = np.zeros((len(self._pilots) + 2, 2 * POINTS), np.float32)
        self._levels = np.zeros(len(self._pilots))
        self._sums = np.zeros(len(self._pilots), np.complex64)
        self._chip = 0
        self.other_sync_words = 0

    def restart(self, chip: float) -> None:
        """Search afresh from `chip` of the stream."""
        self._chip = int(chip)
        self._history.fill(0)

    def next_lock(self, stream: Stream) -> Floats | None:
        """None at the end of the stream. The track counts from the stream's present origin."""
        chips, rows = self._chips, len(self._history)
        ahead = (DOWNCHIRP_WINDOWS + 1) * chips
        while True:
            # Whole turns of the history go, so that its rows keep their places.
            spent = (self._chip // chips - KEPT_SYMBOLS) // rows * rows * chips
            if spent > 0:
                stream.release(min(spent, stream.chips // (rows * chips) * rows * chips))
                self._chip -= min(spent, self._chip)
            more = stream.reach(self._chip + ahead + chips)
            last = stream.chips - (ahead if more else 2 * chips)
            self._chip, tone = scan(
                stream.samples,
                self._work,
                self._chip,
                last,
                self._history,
                self._threshold,
                self._ceiling,
            )
            if tone >= 0:
                state = self._acquire(stream, self._chip - chips - tone)
                if state is not None:
                    return state
            elif not more:
                return None

    def _acquire(self, stream: Stream, chip: int) -> Floats | None:
        samples, work, pilots = stream.samples, self._work, self._pilots
        find_downchirps(samples, work, chip, self._tones, self._candidates)
        ranked = []
        for window, tone, _ in self._candidates.tolist():
            for offset in self._offsets(tone):
                state = np.zeros(STATE_SHAPE)
                track = state[TRACK]
                track[START], track[OFFSET] = window + offset, offset
                power = align(samples, work, pilots, track, self._drift_spread, self._spectra)
                ranked.append((power, state))
            power, state = max(ranked, key=lambda entry: entry[0])
            down = self._spectra[:2].max(axis=1).min()
            if (
                power > self._sure_power
                and state is ranked[-1][1]
                and down > 0.7 * power / len(pilots)
            ):
                break
            if len(ranked) >= 2 and power < 0.6 * self._least_power:
                break
        if power < 0.7 * self._least_power:
            return None
        align(samples, work, pilots, state[TRACK], self._drift_spread, self._spectra)
        settle(
            samples,
            work,
            pilots,
            state,
            self._drift_spread,
            self._slip_spread,
            self._levels,
            self._sums,
        )
        levels = self._levels.tolist()
        floor = 0.16 * sum(levels) / len(levels)
        if sum(levels) < self._least_power or min(levels[:2]) < floor:
            return None
        if min(levels[2:4]) < floor:
            self.other_sync_words += 1
            return None
        state[WANDER, :4] = (
            1e-5,
            (0.01 * self._slip_spread) ** 2,
            1e-4,
            (0.01 * self._drift_spread) ** 2,
        )
        return state

    def _offsets(self, tone: float) -> list[float]:
        """The downchirps give twice the offset, so near a quarter of the band it has two readings."""
        both = (tone / 2, tone / 2 - self._chips / 2)
        return [value for value in both if abs(value) <= TRACKING_CAPTURE * self._chips + 1]


@functools.cache
def _detection_levels(windows: int, chips: int) -> tuple[float, float]:
    """The threshold for a sum of `windows` windows, and the most that one may add to it."""
    threshold = float(gammainccinv(3 * windows, _FALSE_ALARMS_A_WINDOW / chips))
    needed = min(3, math.ceil(windows / 2))
    return threshold, (threshold - 3 * (windows - needed)) / (needed - 0.5) if needed > 1 else 1e9

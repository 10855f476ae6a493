"""Fine timing, offset and drift from the preamble, the sync word and the downchirps.

These are the pilots: row k of an array of them is the symbol at t = 1 − k, so the two downchirps
come first. With the carrier F bins high and the symbols D chips late, an upchirp leaves a tone at
F − D and a downchirp one at F + D.
"""

import numpy as np

from orbitlora.phy.frame.coding import Symbols
from orbitlora.phy.packet_kernels import cis, kernel, power, subroutine
from orbitlora.phy.packet_waveform import Samples
from orbitlora.phy.receiver.detection import largest
from orbitlora.phy.receiver.fft import fft
from orbitlora.phy.receiver.models import MOST_DRIFT, MOST_SLIP
from orbitlora.phy.receiver.track import (
    OFFSET,
    RATE,
    SLIP,
    START,
    TRACK,
    follow,
    strip,
    total_power,
)
from orbitlora.phy.receiver.workspace import ZOOM, ZOOM_SPAN, Powers, Workspace
from orbitlora.profile import Floats

POINTS = ZOOM * ZOOM_SPAN
_DRIFT_STEPS = 16
_REACH = 12 * ZOOM
_MOST_PENALTY = 8.0


@subroutine
def _zoom(work: Workspace, row: Powers) -> None:
    """The spectrum of `work.values` around 0, twice over, in units of its mean."""
    values, length = work.values, work.chips * work.oversampling // ZOOM_SPAN
    for block in range(ZOOM_SPAN):
        part = values[block * length : (block + 1) * length]
        real = imag = np.float32(0)
        for index in range(length):
            real += part[index].real
            imag += part[index].imag
        values[block] = complex(real, imag)
    values[ZOOM_SPAN:POINTS] = 0
    scale = np.float32(1 / (total_power(values[:ZOOM_SPAN]) + 1e-35))
    fft(values, work.spectrum, work.zoom_plan)
    for index in range(POINTS):
        row[index] = row[index + POINTS] = power(work.spectrum[index]) * scale


@kernel
def align(
    samples: Samples,
    work: Workspace,
    pilots: Symbols,
    track: Floats,
    drift_spread: float,
    spectra: Powers,
) -> float:
    """Move `track` onto the line that the pilots' tones lie on, and return their summed power.

    A pilot's power is 1 for noise and at most ZOOM_SPAN. Drift is put down to the carrier, and
    must earn its place against a normal prior of `drift_spread` bins a symbol.
    """
    for k in range(len(pilots)):
        strip(samples, work, track, 1.0 - k, pilots[k], -1.0 if k < 2 else 1.0)
        _zoom(work, spectra[k])
    up, down = spectra[-2, : 2 * _REACH + 1], spectra[-1, : 2 * _REACH + 1]
    centre = (len(pilots) + 1) / 2
    best = best_drift = up_tone = down_tone = 0.0
    for step in range(-_DRIFT_STEPS, _DRIFT_STEPS + 1):
        drift = step * MOST_DRIFT / _DRIFT_STEPS
        up[:] = 0
        down[:] = 0
        for k in range(len(pilots)):
            line, shift = (down, 0.5 - k) if k < 2 else (up, centre - k)
            row = spectra[k, (int(np.rint(drift * shift * ZOOM)) - _REACH) % POINTS :]
            for index in range(len(line)):
                line[index] += row[index]
        high, low = largest(up), largest(down)
        penalty = min(((track[RATE] + drift) / drift_spread) ** 2 / 2, _MOST_PENALTY)
        if up[high] + down[low] - penalty > best:
            best, best_drift = up[high] + down[low] - penalty, drift
            up_tone = (high - _REACH) / ZOOM + drift * (centre - 1.5)
            down_tone = (low - _REACH) / ZOOM - drift
    track[START] += (down_tone - up_tone) / 2
    track[OFFSET] += (down_tone + up_tone) / 2
    track[RATE] += best_drift
    return best


@kernel
def settle(
    samples: Samples,
    work: Workspace,
    pilots: Symbols,
    state: Floats,
    drift_spread: float,
    slip_spread: float,
    levels: Floats,
    sums: Samples,
) -> None:
    """Start the filter from an aligned track and run it over the pilots, whose power goes into
    `levels` in the units of `align`."""
    track, count = state[TRACK], work.chips * work.oversampling
    drift, noise = track[RATE], 0.0
    row = work.powers
    for k in range(len(pilots)):
        strip(samples, work, track, 1.0 - k, pilots[k], -1.0 if k < 2 else 1.0)
        energy = _block_sums(work.values, count // ZOOM_SPAN, sums[k:])
        levels[k] = power(sums[k]) / (energy + 1e-35)
        noise += max(energy - power(sums[k]) / ZOOM_SPAN, 0.0) / len(pilots)

    # Upchirps cannot tell a rising carrier from a fast clock, but their phases can: each is ahead
    # of the one before it by as many turns as the symbols are chips late.
    drift_spread = max(drift_spread, abs(drift))
    best = slip = 0.0
    steps = int(min(4 * slip_spread, MOST_SLIP) / 0.02)
    for step in range(-steps, steps + 1):
        trial, turning = 0.02 * step, 0j
        for k in range(2, len(pilots) - 1):
            turning += sums[k] * np.conj(sums[k + 1]) * cis(-trial * (1.0 - k))
        prior = (trial / slip_spread) ** 2 + ((drift + trial) / drift_spread) ** 2
        fit = abs(turning) / (noise + 1e-35) - prior / 2
        if step == -steps or fit > best:
            best, slip = fit, trial
    track[SLIP] = slip
    track[RATE] += slip
    track[START] -= slip
    track[OFFSET] -= slip

    for first in range(4):
        state[first, :] = 0
    state[START, START] = state[OFFSET, OFFSET] = 0.3**2
    state[SLIP, SLIP] = min(slip_spread, 0.05) ** 2
    state[RATE, RATE] = min(drift_spread, 0.08) ** 2
    for k in range(len(pilots)):
        follow(samples, work, state, 1.0 - k, pilots[k], -1.0 if k < 2 else 1.0, noise)
        if k >= 4 and k + 1 < len(pilots):  # half a symbol on, the preamble wraps in the middle
            follow(samples, work, state, 0.5 - k, work.chips // 2, 1.0, 2 * noise)


@subroutine
def _block_sums(values: Samples, length: int, total: Samples) -> float:
    energy, total[0] = 0.0, 0
    for block in range(ZOOM_SPAN):
        part = values[block * length : (block + 1) * length]
        real = imag = np.float32(0)
        for index in range(length):
            real += part[index].real
            imag += part[index].imag
        values[block] = complex(real, imag)
        total[0] += values[block]
        energy += power(values[block])
    return energy

"""What becomes of the packets that reach one receiver together."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbitlora.phy.kernels import kernel
from orbitlora.phy.packet_tables import MARGINS_DB
from orbitlora.phy.thresholds import THRESHOLD, WIDTH
from orbitlora.profile import Floats

FATES = (
    "out of view",
    "noise",
    "Doppler",
    "no free demodulator",
    "other-SF collision",
    "same-SF collision",
    "delivered",
)
"""In the order of how far a packet gets."""
OUT_OF_VIEW, NOISE, DOPPLER, NO_DEMODULATOR, OTHER_SF, SAME_SF, DELIVERED = range(len(FATES))

# Interferers of other SFs add up only where they are on the air together: in one of these parts.
_PARTS_OF_A_FRAME = 16
_NEPERS_A_DB = math.log(10) / 10


class Capture(NamedTuple):
    """The collision tables of some radios, each array by (wanted, interfering) radio first.

    `curves` goes on by band, zone and margin, with `squeeze_db` taken from the thresholds.
    """

    time_on_air_s: Floats
    zone_edges_s: Floats
    band_edges_hz: Floats
    curves: Floats
    same_sf_can_survive: bool


@dataclass(frozen=True)
class Arrivals:
    """Packets at one receiver, in order of `start_s`. `radio` is an index into the tables.

    `fate` is each one's if it were alone, and `headroom_db` how far it is above the SNR that it
    needs. `luck` is uniform in [0, 1).
    """

    start_s: Floats
    radio: NDArray[np.int8]
    channel: NDArray[np.int16]
    snr_db: Floats
    offset_hz: Floats
    headroom_db: Floats
    luck: Floats
    fate: NDArray[np.int8]
    is_detected: NDArray[np.bool_]

    def take(self, which: NDArray) -> "Arrivals":
        return Arrivals(*(values[which] for values in vars(self).values()))


def squeeze_db(headroom_db: Floats) -> Floats:
    """How much more SIR a packet would need than with no noise, if interference were noise.

    The tables are interpolated with this taken out, which leaves them nearly level.
    """
    return -10 * np.log10(-np.expm1(-_NEPERS_A_DB * np.maximum(headroom_db, 0.01)))


def contend(
    arrivals: Arrivals, capture: Capture, demodulators: int
) -> tuple[NDArray[np.int8], int]:
    """Each packet's fate, and the number of pairs that overlap on a channel."""
    fate = arrivals.fate.copy()
    if not len(fate):
        return fate, 0
    length_s, longest_s = capture.time_on_air_s[arrivals.radio], capture.time_on_air_s.max()
    is_refused = _refusals(arrivals.start_s, length_s, arrivals.is_detected, demodulators)
    fate[is_refused & (fate == DELIVERED)] = NO_DEMODULATOR

    # With the channels laid one after another in time, a packet's rivals are its neighbours.
    order = np.argsort(arrivals.channel, kind="stable")
    each = arrivals.take(order)
    row_s = each.start_s + each.channel * (arrivals.start_s[-1] + 2 * longest_s)
    ends = np.searchsorted(row_s, row_s + length_s[order])
    alive = np.flatnonzero(fate[order] == DELIVERED)
    headroom_db = each.headroom_db[alive]
    fate[order[alive]] = _collide(
        alive,
        np.searchsorted(row_s, row_s[alive] - longest_s),
        ends[alive],
        each.snr_db[alive] - squeeze_db(headroom_db),
        np.interp(headroom_db, MARGINS_DB, np.arange(len(MARGINS_DB))),
        each.start_s,
        each.radio,
        each.snr_db,
        each.offset_hz,
        each.luck,
        *capture,
    )
    return fate, int((ends - np.arange(1, len(ends) + 1)).sum())


@kernel
def _refusals(
    start_s: Floats, length_s: Floats, is_detected: NDArray[np.bool_], demodulators: int
) -> NDArray[np.bool_]:
    """A detected packet holds a demodulator to its end, if one is free at its start."""
    is_refused = is_detected.copy()
    busy_until_s = np.zeros(demodulators)
    for packet in range(len(start_s)):
        for demodulator in range(demodulators if is_detected[packet] else 0):
            if busy_until_s[demodulator] <= start_s[packet]:
                busy_until_s[demodulator] = start_s[packet] + length_s[packet]
                is_refused[packet] = False
                break
    return is_refused


@kernel
def _collide(
    alive: NDArray[np.intp],
    firsts: NDArray[np.intp],
    ends: NDArray[np.intp],
    strength_db: Floats,
    margin: Floats,
    start_s: Floats,
    radio: NDArray[np.int8],
    snr_db: Floats,
    offset_hz: Floats,
    luck: Floats,
    time_on_air_s: Floats,
    zone_edges_s: Floats,
    band_edges_hz: Floats,
    curves: Floats,
    same_sf_can_survive: bool,
) -> NDArray[np.int8]:
    """The fates of the packets `alive`, whose rivals run from `firsts` to `ends`.

    A rival of the same SF is a peak that competes with the packet's own, so each is judged alone.
    Those of other SFs are spread like noise, so the shares of the tolerance that they use add up.
    """
    fates = np.empty(len(alive), np.int8)
    used = np.empty(_PARTS_OF_A_FRAME)
    for index in range(len(alive)):
        packet, fate = alive[index], DELIVERED
        own = radio[packet]
        parts_a_second = _PARTS_OF_A_FRAME / time_on_air_s[own]
        node = min(int(margin[index]), curves.shape[4] - 2)
        beyond = margin[index] - node
        used[:] = 0
        for rival in range(firsts[index], ends[index]):
            other, after_s = radio[rival], start_s[rival] - start_s[packet]
            if rival == packet or after_s <= -time_on_air_s[other]:
                continue
            if other == own and not same_sf_can_survive:
                fate = SAME_SF
                break
            apart_hz = abs(offset_hz[rival] - offset_hz[packet])
            if apart_hz >= band_edges_hz[own, other, -1] or (other != own and fate == OTHER_SF):
                continue
            band = zone = 0
            while apart_hz >= band_edges_hz[own, other, band + 1]:
                band += 1
            while zone < curves.shape[3] - 1 and after_s >= zone_edges_s[own, other, zone + 1]:
                zone += 1
            draw = (luck[packet] + 2 * luck[rival]) % 1
            spread = math.log(draw / (1 - draw))
            below, above = (
                curves[own, other, band, zone, node],
                curves[own, other, band, zone, node + 1],
            )
            needed_db = (1 - beyond) * (below[THRESHOLD] + spread * below[WIDTH])
            needed_db += beyond * (above[THRESHOLD] + spread * above[WIDTH])
            short_db = needed_db - (strength_db[index] - snr_db[rival])
            if other == own:
                if short_db > 0:
                    fate = SAME_SF
                    break
                continue
            share = math.exp(_NEPERS_A_DB * short_db)
            last = min(int((after_s + time_on_air_s[other]) * parts_a_second), len(used) - 1)
            for part in range(min(max(int(after_s * parts_a_second), 0), last), last + 1):
                used[part] += share
                if used[part] > 1:
                    fate = OTHER_SF
        fates[index] = fate
    return fates

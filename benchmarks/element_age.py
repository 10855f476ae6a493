"""What old elements cost in Doppler prediction, from NORBI's history, for docs/link.md.

Each set in turn is the truth for the day around its epoch, and each older set of about the age
asked for predicts that day's passes.
"""

import warnings
from collections.abc import Iterator

import numpy as np

import orbitlora
from benchmarks.harness import SHARED_DATA
from benchmarks.markdown import print_table
from orbitlora.orbit.sgp4_geometry import Sgp4Geometry
from orbitlora.phy.intervals import binomial_interval
from orbitlora.phy.packet_simulation import simulate_packets

CARRIER_HZ = 436.7013e6
SITES = [orbitlora.Site(latitude_deg=54.85, longitude_deg=83.1)]
AGES_DAYS = {
    "a day": (0.75, 1.25),
    "a week": (6.5, 7.5),
    "two weeks": (13, 15),
    "seven weeks": (45, 53),
    "four months": (110, 135),
}
# Narrow enough that the uncorrected shift is past the receiver's reach.
NARROW = orbitlora.Radio(10, 31.25e3)
DAY = np.timedelta64(1, "D")


def passes_predicted(
    truth: orbitlora.ElementSet, old: orbitlora.ElementSet
) -> Iterator[np.ndarray]:
    """Along each pass: the errors of shift and rate, the true shift, and how late the pass is."""
    both = Sgp4Geometry([truth, old], SITES, truth.epoch - np.timedelta64(12, "h"), 86_400)
    found, believed = both.passes(10), both.passes(-10)
    for index in np.flatnonzero(found.satellite == 0):
        time_s = np.linspace(found.start_s[index], found.end_s[index], 41)
        true, predicted = (both.look(satellite, 0, time_s).profile for satellite in (0, 1))
        late_s = abs(
            believed.culmination_s[believed.satellite == 1] - found.culmination_s[index]
        ).min()
        yield np.array(
            [
                true.doppler_shift_hz(CARRIER_HZ) - predicted.doppler_shift_hz(CARRIER_HZ),
                true.doppler_rate_hz_s(CARRIER_HZ) - predicted.doppler_rate_hz_s(CARRIER_HZ),
                true.doppler_shift_hz(CARRIER_HZ),
                np.full(len(time_s), late_s),
            ]
        )


def main() -> None:
    warnings.simplefilter("ignore")
    history = orbitlora.load_elements(SHARED_DATA / "elements" / "norbi_history.tle")
    rows = []
    for name, (least, most) in AGES_DAYS.items():
        pairs = [
            (new, old)
            for new in history
            for old in history
            if least <= (new.epoch - old.epoch) / DAY <= most
        ]
        passes = np.array([each for pair in pairs for each in passes_predicted(*pair)])
        shift_hz, rate_hz_s, true_hz, late_s = np.moveaxis(passes, 1, 0)
        sent = np.random.default_rng(0).choice(shift_hz.size, 1000)
        arrived = simulate_packets(
            NARROW,
            16,
            0.0,
            offset_hz=shift_hz.flat[sent],
            rate_hz_s=rate_hz_s.flat[sent],
            dilation=true_hz.flat[sent] / CARRIER_HZ,
            frequency_hz=CARRIER_HZ,
        )
        worst = [abs(values).max(axis=1) for values in (late_s, shift_hz, rate_hz_s)]
        figures = [
            " / ".join(f"{float(f'{v:.2g}'):,g}" for v in (np.median(w), w.max())) for w in worst
        ]
        ages = [(new.epoch - old.epoch) / DAY for new, old in pairs]
        age = f"{name} ({min(ages):.1f} to {max(ages):.1f} d)"
        rows.append([age, f"{len(pairs)}, {len(passes)}", *figures, lost(arrived)])
    headings = [
        "age",
        "pairs of sets, passes",
        "timing (s)",
        "shift (Hz)",
        "rate (Hz/s)",
        "packets lost",
    ]
    print_table(headings, rows)


def lost(arrived: np.ndarray) -> str:
    errors = int((~arrived).sum())
    low, high = binomial_interval(errors, arrived.size)
    return f"{errors} of {arrived.size:,} ({low:.1%} to {high:.1%})"


if __name__ == "__main__":
    main()

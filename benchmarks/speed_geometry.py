"""Pass search against brahe and skyfield, and Doppler against skyfield and bare SGP4."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.harness import SHARED_DATA, Job

CATALOGUE = SHARED_DATA / "elements" / "active.tle"
START = (2026, 8, 22)
LATITUDE_DEG, LONGITUDE_DEG, MASK_DEG = 48.0, 11.0, 10.0
DAYS = 7
CARRIER_HZ = 868e6
STEP_S = 0.1

Work = Callable[[], Any]


def low_orbits(count: int) -> list[tuple[str, str]]:
    """Evenly through the catalogue, leaving out those so low that they might not last the week."""
    lines = CATALOGUE.read_text().splitlines()
    pairs = zip(lines[1::3], lines[2::3], strict=True)
    low = [pair for pair in pairs if 11.25 < float(pair[1][52:63]) < 15.6]
    return low[:: len(low) // count][:count]


def _ours(count: int) -> tuple[Any, dict[str, Any]]:
    import orbitlora

    warnings.simplefilter("ignore")
    elements = orbitlora.load_elements(CATALOGUE, [pair[0][2:7] for pair in low_orbits(count)])
    site = orbitlora.Site(latitude_deg=LATITUDE_DEG, longitude_deg=LONGITUDE_DEG)
    return orbitlora, {"orbit": elements, "sites": site, "start": "{}-{:02}-{:02}".format(*START)}


def _skyfield(count: int) -> tuple[Any, Any, list[Any]]:
    from skyfield.api import EarthSatellite, load, wgs84

    timescale = load.timescale(builtin=True)
    satellites = [EarthSatellite(*pair, ts=timescale) for pair in low_orbits(count)]
    return timescale, wgs84.latlon(LATITUDE_DEG, LONGITUDE_DEG), satellites


def our_passes(count: int) -> Work:
    orbitlora, arguments = _ours(count)

    def work() -> Any:
        found = orbitlora.passes(**arguments, hours=24 * DAYS, min_elevation_deg=MASK_DEG)
        rise_s = (found["rise"].values - np.datetime64(arguments["start"])) / np.timedelta64(1, "s")
        return np.column_stack([found.norad_id.values, rise_s])

    return work


def skyfield_passes() -> Work:
    timescale, site, satellites = _skyfield(500)
    start = timescale.utc(*START)

    def work() -> Any:
        rises = []
        for satellite in satellites:
            times, events = satellite.find_events(site, start, start + DAYS, MASK_DEG)
            rises += [
                (satellite.model.satnum, (tt - start.tt) * 86400) for tt in times.tt[events == 0]
            ]
        return np.array(rises)

    return work


def brahe_passes() -> Work:
    import brahe

    brahe.set_global_eop_provider(brahe.StaticEOPProvider.from_zero())
    site = brahe.PointLocation(LONGITUDE_DEG, LATITUDE_DEG, 0.0)
    start = brahe.Epoch(*START, 0, 0, 0.0)
    satellites = [brahe.SGPPropagator.from_tle(*pair) for pair in low_orbits(500)]
    mask = brahe.ElevationConstraint(MASK_DEG)

    def work() -> Any:
        windows = brahe.location_accesses(site, satellites, start, start + DAYS * 86400.0, mask)
        rises = np.array([(window.satellite_id, window.window_open - start) for window in windows])
        return rises[rises[:, 1] > 0.01]

    return work


def passes_agree(ours: Any, theirs: Any) -> str:
    ours = ours[np.isfinite(ours[:, 1])]
    our_keys, their_keys = (np.sort(rises @ [1e7, 1.0]) for rises in (ours, theirs))
    right = np.clip(np.searchsorted(our_keys, their_keys), 1, len(our_keys) - 1)
    apart_s = np.minimum(abs(our_keys[right] - their_keys), abs(our_keys[right - 1] - their_keys))
    assert (apart_s < 10).all(), f"we missed {(apart_s >= 10).sum()} passes"
    return f"we have all its {len(theirs):,} rises, and {len(ours) - len(theirs)} more"


def our_doppler(points: int) -> Work:
    orbitlora, arguments = _ours(1)
    span = {"hours": (points - 0.5) * STEP_S / 3600, "step_s": STEP_S, "min_elevation_deg": -90}
    return lambda: orbitlora.doppler(
        **arguments, **span, frequency_hz=CARRIER_HZ
    ).doppler_shift.values[0, 0]


def skyfield_doppler(points: int = 10**6) -> Work:
    timescale, site, (satellite,) = _skyfield(1)

    def work() -> Any:
        rates = []
        # In one piece its nutation series would take about 20 GB.
        for seconds in np.split(np.arange(points) * STEP_S, points // 5000):
            sight = (satellite - site).at(timescale.utc(*START, 0, 0, seconds))
            rates.append(sight.frame_latlon_and_rates(site)[5].m_per_s)
        return -CARRIER_HZ / 299_792_458 * np.concatenate(rates)

    return work


def bare_sgp4(points: int = 10**6) -> Work:
    from sgp4.api import Satrec, jday

    satrec = Satrec.twoline2rv(*low_orbits(1)[0])
    whole, fraction = np.full(points, jday(*START, 0, 0, 0)[0]), np.arange(points) * STEP_S / 86400
    return lambda: satrec.sgp4_array(whole, fraction)[0]


def doppler_agrees(ours: Any, theirs: Any) -> str:
    worst_hz = abs(ours - theirs).max()
    assert worst_hz < 0.5, f"the shifts differ by {worst_hz} Hz"
    return f"within {worst_hz:.1g} Hz"


def same_points(ours: Any, error_codes: Any) -> str:
    assert len(ours) == np.count_nonzero(error_codes == 0)
    return "the same points; it gives no Doppler"


_DOPPLER = partial(our_doppler, 10**6), partial(our_doppler, 10**7)
JOBS = [
    Job(
        "passes, 500 satellites for a week",
        partial(our_passes, 500),
        partial(our_passes, 5000),
        {"brahe": brahe_passes, "skyfield": skyfield_passes},
        passes_agree,
        must=5,
        goal=10,
    ),
    Job(
        "Doppler, a million points",
        *_DOPPLER,
        {"skyfield": skyfield_doppler},
        doppler_agrees,
        30,
        30,
    ),
    Job("Doppler, against its floor", *_DOPPLER, {"bare SGP4": bare_sgp4}, same_points, 0, 0.5),
]

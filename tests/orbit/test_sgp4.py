import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import orbitlora
from tests.peers import DAY, NOVOSIBIRSK, made_up_orbit, skyfield_look, starter_lines

CARRIER_HZ = 868e6
HZ_PER_M_S = -CARRIER_HZ / 299_792_458


def everywhere(orbit, site, start=DAY, hours=24, step_s=431):
    dataset = orbitlora.doppler(
        orbit, site, frequency_hz=CARRIER_HZ, start=start, hours=hours, step_s=step_s,
        min_elevation_deg=-90,
    )  # fmt: skip
    return dataset.squeeze(("satellite", "site"))


def assert_matches_skyfield(ours, orbit, site):
    elevation, azimuth, range_m, rate = skyfield_look(orbit, site, ours.time.values)
    assert len(elevation) > 10
    assert ours.elevation.values == pytest.approx(elevation, abs=0.0005)
    turn_deg = (ours.azimuth.values - azimuth + 180) % 360 - 180
    assert abs(turn_deg * np.cos(np.radians(elevation))).max() < 0.0005
    assert ours["range"].values == pytest.approx(range_m, abs=2)
    assert ours.doppler_shift.values == pytest.approx(HZ_PER_M_S * rate, abs=0.05)


@pytest.mark.parametrize("name", ["NORBI", "TIANQI-23", "ISS (ZARYA)"])
def test_real_elements_match_skyfields_full_frame_chain(name):
    ours = everywhere(orbitlora.load_elements(satellites=name), NOVOSIBIRSK)
    assert_matches_skyfield(ours, starter_lines(name), NOVOSIBIRSK)


@given(
    latitude=st.floats(-90, 90),
    longitude=st.floats(-180, 180),
    mean_motion=st.sampled_from([1.0027, 2.006, 13.0, 15.5]),
    inclination=st.floats(0, 179),
    day=st.sampled_from(["1985-03-01", "2016-12-30", "2026-11-11", "2031-06-01"]),
)
def test_any_site_orbit_and_year_matches_skyfield(
    latitude, longitude, mean_motion, inclination, day
):
    site = orbitlora.Site(latitude_deg=latitude, longitude_deg=longitude, altitude_m=2500)
    orbit = made_up_orbit(
        mean_motion_rev_day=mean_motion, inclination_deg=inclination, epoch=np.datetime64(day, "us")
    )
    assert_matches_skyfield(everywhere(orbit, site, day, 60, 7001), orbit, site)


def test_the_rate_is_the_derivative_of_skyfields_shift_whatever_the_step():
    norbi = orbitlora.load_elements(satellites="NORBI")
    ours = orbitlora.doppler(
        norbi, NOVOSIBIRSK, frequency_hz=CARRIER_HZ, start=DAY, step_s=60
    ).squeeze()
    nudge = np.timedelta64(50, "ms")
    later, earlier = (
        skyfield_look(starter_lines("NORBI"), NOVOSIBIRSK, ours.time.values + sign * nudge)[3]
        for sign in (1, -1)
    )
    assert ours.doppler_rate.min() < -100
    assert ours.doppler_rate.values == pytest.approx(
        HZ_PER_M_S * (later - earlier) / 0.1, abs=0.005
    )


def test_rows_are_exactly_the_steps_in_view_for_each_site():
    sites = [NOVOSIBIRSK, orbitlora.Site(latitude_deg=50, longitude_deg=70)]
    ours = orbitlora.doppler(
        orbitlora.load_elements(satellites=["NORBI", "NORBY-2"]), sites, frequency_hz=CARRIER_HZ,
        start=DAY, step_s=7, max_elevation_deg=30,
    )  # fmt: skip
    grid = np.datetime64(DAY, "us") + np.arange(0, 86401, 7).astype("timedelta64[s]")
    for satellite, name in enumerate(ours.satellite_name.values):
        for index, site in enumerate(sites):
            elevation = skyfield_look(starter_lines(name), site, grid)[0]
            times = ours.elevation[satellite, index].dropna("time").time.values
            np.testing.assert_array_equal(times, grid[(elevation > 10) & (elevation < 30)])


def test_the_nearest_epoch_is_used():
    near = made_up_orbit()
    others = [made_up_orbit(epoch=near.epoch + np.timedelta64(days, "D")) for days in (-3, 2)]
    ours = everywhere([others[0], near, others[1]], NOVOSIBIRSK)
    assert_matches_skyfield(ours, near, NOVOSIBIRSK)

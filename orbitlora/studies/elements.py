"""What does an element file hold?"""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from orbitlora.orbit.earth import DAY_S, EQUATORIAL_RADIUS_M, GM_M3_S2
from orbitlora.orbit.elements import ElementSet
from orbitlora.studies.labelled import labelled


def elements_dataset(sets: Sequence[ElementSet]) -> xr.Dataset:
    """An entry a set. `orbit_altitude` is Kepler's semi-major axis less the equator's radius."""
    motion_rad_s = np.array([each.mean_motion_rev_day for each in sets]) * 2 * np.pi / DAY_S
    values = {
        "epoch": [each.epoch for each in sets],
        "orbit_altitude": np.cbrt(GM_M3_S2 / motion_rad_s**2) - EQUATORIAL_RADIUS_M,
        "inclination": [each.inclination_deg for each in sets],
        "eccentricity": [each.eccentricity for each in sets],
    }
    return labelled(
        "Orbital elements",
        {name: ("element_set", value) for name, value in values.items()},
        {
            "satellite_name": ("element_set", [each.name or "" for each in sets]),
            "norad_id": ("element_set", np.array([each.norad_id for each in sets], np.int32)),
        },
    )

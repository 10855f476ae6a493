"""Many satellites over very many places: who is in view, from tracks sampled once."""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from orbitlora.orbit.earth import dot, fixed_acceleration, ground_frames
from orbitlora.orbit.sgp4_geometry import Sgp4Geometry
from orbitlora.orbit.stretches import Stretches
from orbitlora.profile import Floats, RangeProfile

STEP_S = 10.0
_PLACES_AT_A_TIME = 100_000
# A satellite past its decay is put at the Earth's centre, where nobody sees it.
_NOWHERE = 0.0

_kernel = njit(cache=True, nogil=True, error_model="numpy")


@dataclass(frozen=True)
class Ground:
    """Earth-fixed positions and upward unit vectors, (place, xyz)."""

    position_m: Floats
    up: Floats

    @staticmethod
    def at(latitude_deg: Floats, longitude_deg: Floats, altitude_m: Floats) -> "Ground":
        position_m, up = np.empty((2, len(latitude_deg), 3))
        for first in range(0, len(up), _PLACES_AT_A_TIME):
            part = slice(first, first + _PLACES_AT_A_TIME)
            position, axes = ground_frames(
                latitude_deg[part], longitude_deg[part], altitude_m[part]
            )
            position_m[part], up[part] = position.T, axes[2].T
        return Ground(position_m, up)

    def __len__(self) -> int:
        return len(self.up)

    def __getitem__(self, which: slice | NDArray) -> "Ground":
        if isinstance(which, slice):
            return Ground(self.position_m[which], self.up[which])
        return Ground(self.position_m.take(which, axis=0), self.up.take(which, axis=0))


class Constellation:
    """The satellites of `geometry`, in view between two elevations.

    With `ahead_s`, each is where it will be that much later: the view of a clock that is fast.
    """

    def __init__(
        self,
        geometry: Sgp4Geometry,
        min_elevation_deg: float,
        max_elevation_deg: float,
        ahead_s: float = 0.0,
    ) -> None:
        self.geometry, self.duration_s, self._ahead_s = geometry, geometry.duration_s, ahead_s
        self._limits_deg = (min_elevation_deg, max_elevation_deg)
        self.sines = tuple(math.sin(math.radians(limit)) for limit in self._limits_deg)
        steps = math.ceil(self.duration_s / STEP_S)
        self.step_s = self.duration_s / steps
        time_s = np.linspace(0, self.duration_s, steps + 1)
        self.tracks_m = np.empty((len(geometry.labels), steps + 1, 3), np.float32)
        self._stride_m = np.empty(len(self))
        for satellite, track_m in enumerate(self.tracks_m):
            position, velocity = geometry.fixed_state(satellite, time_s + ahead_s)
            track_m[:] = np.nan_to_num(position.T, nan=_NOWHERE)
            fastest_m_s = math.sqrt(np.nan_to_num(dot(velocity, velocity)).max())
            self._stride_m[satellite] = (1.01 * fastest_m_s + 1) * self.step_s

    def __len__(self) -> int:
        return len(self.tracks_m)

    def batches(self, places: int) -> list[slice]:
        """Runs of places whose passes fit easily in memory."""
        size = int(np.clip(1e6 / (len(self) * (1 + self.duration_s / 3600)), 1, 4096))
        return [slice(first, min(first + size, places)) for first in range(0, places, size)]

    def passes(self, ground: Ground) -> Stretches:
        """Each place's passes of all satellites. One that falls between two steps is missed."""
        room = 100 + int(len(ground) * len(self) * (1 + self.duration_s / 12_000))
        while True:
            found = np.empty((room, 3))
            count = _find_passes(
                self.tracks_m, self._stride_m, ground.position_m, ground.up, *self.sines, found
            )
            if count <= room:
                place, first, last = found[:count].T
                start_s, end_s = first * self.step_s, last * self.step_s
                return Stretches.of(place.astype(np.intp), start_s, end_s, self.duration_s)
            room = count

    def may_see(self, satellite: int, up: NDArray[np.float32], time_s: Floats) -> NDArray[np.intp]:
        """The indices of those (up, time) at which the satellite is in view, and a few more."""
        track_m = self.tracks_m[satellite]
        radius_m = np.maximum(np.linalg.norm(track_m, axis=1), 1)
        # The least radius of the ground, and the lean of its vertical, err on the wide side.
        lowest = math.radians(self._limits_deg[0] - 0.4)
        reach = np.arccos(np.minimum(6.355e6 / radius_m * math.cos(lowest), 1)) - lowest
        reach += math.radians(0.2) + self._stride_m[satellite] / 6.355e6
        least_m = np.where(reach < np.pi, radius_m * np.cos(reach), -np.inf).astype(np.float32)
        return np.flatnonzero(_is_near(track_m, least_m, 1 / self.step_s, up, time_s))

    def look(self, satellite: int, ground: Ground, time_s: Floats) -> tuple[Floats, RangeProfile]:
        """The elevation and the path from each place at its own time, straight from SGP4."""
        position, velocity = self.geometry.fixed_state(satellite, time_s + self._ahead_s)
        sight = position - ground.position_m.T
        range_m = np.sqrt(dot(sight, sight))
        rate = dot(sight, velocity) / range_m
        pull = dot(velocity, velocity) + dot(sight, fixed_acceleration(position, velocity))
        elevation_deg = np.degrees(np.arcsin(np.clip(dot(sight, ground.up.T) / range_m, -1, 1)))
        return elevation_deg, RangeProfile(time_s, range_m, rate, (pull - rate * rate) / range_m)

    def is_in_view(self, elevation_deg: Floats) -> NDArray[np.bool_]:
        return (self._limits_deg[0] <= elevation_deg) & (elevation_deg <= self._limits_deg[1])


@_kernel
def _find_passes(
    tracks_m: NDArray,
    stride_m: Floats,
    position_m: Floats,
    up: Floats,
    low_sine: float,
    high_sine: float,
    found: Floats,
) -> int:
    """Fills `found` with rows of place, first and last step, and returns how many there are.

    The clearance, positive in view, changes by a known most in a step. So most steps can be
    jumped, and every change of sign still falls between two neighbours.
    """
    count, last = 0, tracks_m.shape[1] - 1
    is_capped = high_sine < 1
    steepness = 1 + max(abs(low_sine), abs(high_sine) if is_capped else 0.0)
    for satellite in range(len(tracks_m)):
        track = tracks_m[satellite]
        steps_a_metre = 1 / (steepness * stride_m[satellite])
        for place in range(len(up)):
            ground, zenith = position_m[place], up[place]
            step, before, risen = 0, 0.0, -1.0
            while True:
                x = track[step, 0] - ground[0]
                y = track[step, 1] - ground[1]
                z = track[step, 2] - ground[2]
                height = x * zenith[0] + y * zenith[1] + z * zenith[2]
                range_m = math.sqrt(x * x + y * y + z * z)
                clearance = height - low_sine * range_m
                if is_capped:
                    clearance = min(clearance, high_sine * range_m - height)
                if clearance > 0 and risen < 0:
                    risen = step - clearance / (clearance - before) if step else 0.0
                if risen >= 0 and (clearance <= 0 or step == last):
                    if count < len(found):
                        found[count, 0], found[count, 1] = place, risen
                        found[count, 2] = step - min(clearance, 0.0) / (
                            min(clearance, 0.0) - max(before, 1e-9)
                        )
                    count, risen = count + 1, -1.0
                if step == last:
                    break
                before = clearance
                step = min(step + max(int(abs(clearance) * steps_a_metre), 1), last)
    return count


@_kernel
def _is_near(
    track_m: NDArray, least_m: NDArray, steps_a_second: float, up: NDArray, time_s: Floats
) -> NDArray[np.bool_]:
    near = np.empty(len(time_s), np.bool_)
    for index in range(len(time_s)):
        step = int(time_s[index] * steps_a_second + 0.5)
        at, zenith = track_m[step], up[index]
        near[index] = at[0] * zenith[0] + at[1] * zenith[1] + at[2] * zenith[2] > least_m[step]
    return near

"""A measured frequency curve in the place of an orbit."""

from collections.abc import Sequence

import numpy as np

from orbitlora.errors import InputError
from orbitlora.orbit.geometry import Geometry, Look, Passes
from orbitlora.orbit.measured_curve import MeasuredCurve
from orbitlora.orbit.site import Site
from orbitlora.profile import LIGHT_SPEED_M_S, Floats, RangeProfile
from orbitlora.times import seconds_since

_GAP_BETWEEN_PASSES_S = 900.0
# An overhead pass in low orbit turns in about a minute.
_KNOT_SPACING_S = 30.0
_POINTS_A_KNOT = 6
_FASTEST_M_S = 60e3


class MeasuredGeometry(Geometry):
    """Each run of points is a pass, smoothed by a cubic spline so that it has a rate.

    The curve sets the span. It says nothing of range or look angles, which are NaN, and no
    elevation limit applies. All that it differs from `frequency_hz` by counts as Doppler.
    """

    def __init__(self, curve: MeasuredCurve, frequency_hz: float, site: Site) -> None:
        from scipy.interpolate import make_lsq_spline

        self.start, self.sites = curve.time[0], [site]
        self.labels, self.norad_ids = ["measured curve"], [0]
        range_rate = LIGHT_SPEED_M_S * (1 - curve.frequency_hz / frequency_hz)
        if abs(range_rate).max() > _FASTEST_M_S:
            raise InputError(
                f"the measured curve lies near {np.median(curve.frequency_hz) / 1e6:.4f} MHz, too "
                f"far from the carrier of {frequency_hz / 1e6:.4f} MHz to be its Doppler. "
                "Set radio.frequency_hz to the carrier that was measured."
            )
        time_s, point = np.unique(seconds_since(self.start, curve.time), return_inverse=True)
        range_rate = np.bincount(point, range_rate) / np.bincount(point)
        self.duration_s = time_s[-1]
        self._splines = []
        gaps = np.flatnonzero(np.diff(time_s) > _GAP_BETWEEN_PASSES_S) + 1
        for times, rates in zip(np.split(time_s, gaps), np.split(range_rate, gaps), strict=True):
            if len(times) > 1:
                degree = 3 if len(times) >= _POINTS_A_KNOT else 1
                pieces = max(
                    int(min(np.ptp(times) / _KNOT_SPACING_S, len(times) / _POINTS_A_KNOT)), 1
                )
                knots = np.pad(np.quantile(times, np.linspace(0, 1, pieces + 1)), degree, "edge")
                self._splines.append(make_lsq_spline(times, rates, knots, degree))
        if not self._splines:
            raise InputError("the measured curve has no two points in one pass. Give more points.")

    def passes(self, min_elevation_deg: float) -> Passes:
        start_s, end_s = np.array([spline.t[[0, -1]] for spline in self._splines]).T
        steepest_s = []
        for spline, time_s in zip(
            self._splines, np.linspace(start_s, end_s, 501, axis=1), strict=True
        ):
            steepest_s.append(time_s[spline(time_s, 1).argmax()])
        zeros, cut = np.zeros(len(start_s), np.intp), np.zeros(len(start_s), bool)
        return Passes(
            zeros,
            zeros,
            start_s,
            np.array(steepest_s),
            end_s,
            np.full(len(zeros), np.nan),
            cut,
            cut,
        )

    def looks(self, satellite: int, sites: Sequence[int], time_s: Floats) -> list[Look]:
        unknown, rate, acceleration = np.full((3, len(time_s)), np.nan)
        for spline in self._splines:
            within = (spline.t[0] <= time_s) & (time_s <= spline.t[-1])
            rate[within], acceleration[within] = spline(time_s[within]), spline(time_s[within], 1)
        return [
            Look(unknown, unknown, RangeProfile(time_s, unknown, rate, acceleration)) for _ in sites
        ]

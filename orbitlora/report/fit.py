"""A measured curve against its best fits."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from orbitlora.report.canvas import COLOURS, MUTED, axis_label, literal, plot, split

_PASS_GAP = np.timedelta64(20, "m")
_MANY_POINTS = 500


@plot
def fit(fits: xr.Dataset, ax: Axes) -> None:
    """The measured curve and the best prediction, over the residuals of the best two."""
    top, bottom = split(ax, 3, 2)
    time, measured_hz = fits["time"].values, fits["measured_frequency"].values
    carrier_hz, residual_hz = float(fits["carrier"][0]), fits["residual"].values
    many = len(time) > _MANY_POINTS
    dots = {"linestyle": "", "marker": ".", "markersize": 2 if many else 5, "rasterized": many}

    top.plot(time, (measured_hz - carrier_hz) / 1e3, color=MUTED, label="measured", **dots)
    gaps = np.flatnonzero(np.diff(time) > _PASS_GAP) + 1
    predicted_khz = (measured_hz - residual_hz[0] - carrier_hz) / 1e3
    top.plot(
        np.insert(time, gaps, time[gaps]),
        np.insert(predicted_khz, gaps, np.nan),
        color=COLOURS[0],
        linewidth=1.1,
        label="best fit",
    )
    top.set_ylabel("From the carrier (kHz)")
    top.set_title(_verdict(fits))
    top.legend(loc="upper right", markerscale=3 if many else 1.5)

    for row, name in enumerate(fits["satellite_name"].values[:2]):
        label = f"{literal(name, 24)}: {float(fits['rms_error'][row]):.1f} Hz rms"
        bottom.plot(time, residual_hz[row], color=COLOURS[row], label=label, zorder=3 - row, **dots)
    bottom.axhline(0, color=MUTED, linewidth=0.8)
    bottom.set_ylabel(axis_label("residual", "Residual"))
    bottom.set_xlabel(axis_label("time", "Time"))
    bottom.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=2,
        borderaxespad=0,
        markerscale=4 if many else 1.5,
    )


def _verdict(fits: xr.Dataset) -> str:
    verdict = f"{literal(fits['satellite_name'].values[0], 24)} fits best, at "
    verdict += f"{float(fits['carrier'][0]) / 1e6:.6f} MHz"
    if fits["fraction_in_view"][0] < 0.5:
        return f"{verdict}, but is under the horizon"
    rivals = int(fits["contender"].sum()) - 1
    return f"{verdict}; {rivals} more cannot be ruled out" if rivals else verdict

"""Measured curves, and their fit to candidate satellites."""

from orbitlora.variables.definition import Variable

ROWS = (
    Variable("measured_frequency", "Hz", "received frequency, as measured", ".1f"),
    Variable("residual", "Hz", "measured frequency minus the fitted prediction", ".1f"),
    Variable("rms_error", "Hz", "root mean square of the residual", ".1f"),
    Variable("carrier_drift", "Hz s-1", "fitted drift of the carrier", ".4f"),
    Variable("time_offset", "s", "fitted time to add to the measured times", ".3f"),
    Variable("fraction_in_view", "1", "share of the points with the satellite above -2°", ".2f"),
    Variable("contender", "1", "1 for the best fit and those not told apart from it, else 0", "d"),
)

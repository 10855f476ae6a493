"""Symbols: correlation and error rates."""

from orbitlora.variables.definition import DECIBEL, Variable

ROWS = (
    Variable("sf", "1", "spreading factor", "d"),
    Variable("bandwidth", "Hz", "bandwidth", ".0f"),
    Variable("snr", DECIBEL, "signal-to-noise ratio in the signal's bandwidth", ".1f"),
    Variable("sir", DECIBEL, "signal-to-interference ratio", ".1f"),
    Variable("offset", "Hz", "carrier offset"),
    Variable("tolerable_offset", "Hz", "half an FFT bin, B/2^(SF+1)"),
    Variable("max_correlation", "1", "largest magnitude of the cross-correlation", ".4f"),
    Variable("mean_correlation", "1", "magnitude of the mean cross-correlation", ".5f"),
    Variable("ser", "1", "uncoded symbol error rate", ".4e"),
    Variable("ber", "1", "uncoded bit error rate", ".4e"),
)

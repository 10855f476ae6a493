"""Symbols: correlation and error rates."""

from orbitlora.variables.definition import DECIBEL, LABEL, Variable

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
    Variable("sf1", "1", "spreading factor of signal 1", "d"),
    Variable("sf2", "1", "spreading factor of signal 2", "d"),
    Variable("bandwidth1", "Hz", "bandwidth of signal 1", ".0f"),
    Variable("bandwidth2", "Hz", "bandwidth of signal 2", ".0f"),
    Variable("delay", "s", "how much later signal 1 starts than signal 2"),
    Variable("domain_name", LABEL, "time domain: discrete or continuous"),
    Variable("interferer_sf", "1", "spreading factor of the interferer", "d"),
    Variable("symbols", "1", "symbols simulated", "d"),
    Variable("symbol_errors", "1", "symbols decided wrongly", "d"),
    Variable("bit_errors", "1", "bits decided wrongly", "d"),
    Variable("ser_low", "1", "lower end of the 95% interval of the symbol error rate", ".3e"),
    Variable("ser_high", "1", "upper end of the 95% interval of the symbol error rate", ".3e"),
    Variable("ber_low", "1", "lower end of the 95% interval of the bit error rate", ".3e"),
    Variable("ber_high", "1", "upper end of the 95% interval of the bit error rate", ".3e"),
)

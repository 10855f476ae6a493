"""Packets: frames, recordings and packet error rates."""

from orbitlora.variables.definition import LABEL, Variable

ROWS = (
    Variable("time_on_air", "s", "length of a frame, from the preamble to the last symbol"),
    Variable("symbol_value", "1", "FFT bin of each symbol of header and payload", "d"),
    Variable("in_phase", "1", "real part of a sample"),
    Variable("quadrature", "1", "imaginary part of a sample"),
    Variable("packet_time", "s", "start of the preamble, from the start of the recording", ".6f"),
    Variable("payload_hex", LABEL, "the payload, in hexadecimal"),
    Variable("crc_ok", "1", "1 if the CRC holds, 0 if it fails; missing where there is none", "d"),
    Variable(
        "frequency_offset", "Hz", "offset from the carrier, less any predicted Doppler", ".1f"
    ),
    Variable("packets", "1", "packets simulated", "d"),
    Variable("packet_errors", "1", "packets lost, or delivered with a wrong byte", "d"),
    Variable("per", "1", "packet error rate", ".4g"),
    Variable("per_low", "1", "lower end of a 95% interval of the packet error rate", ".4g"),
    Variable("per_high", "1", "upper end of a 95% interval of the packet error rate", ".4g"),
)

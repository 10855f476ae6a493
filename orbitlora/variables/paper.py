"""The reproduction of the paper."""

from orbitlora.variables.definition import LABEL, Variable

ROWS = (
    Variable("claim", LABEL, "a number or a finding of the paper"),
    Variable("paper", LABEL, "what the paper gives"),
    Variable("computed", LABEL, "what is computed here"),
    Variable("criterion", LABEL, "what must hold for the two to agree"),
    Variable("verdict", LABEL, "'agrees', or 'differs' and by how much"),
    Variable("topic", LABEL, "the part of the paper that a row belongs to"),
    Variable("correction", LABEL, "what is right, where the paper has an error"),
    Variable("case_name", LABEL, "no Doppler, or the edge of the window: high shift or high rate"),
    Variable("condition_name", LABEL, "the orbit and channel under which a finding is tested"),
    Variable("stretch_name", LABEL, "part of a pass: approaching, blind or receding"),
    Variable("bearing_name", LABEL, "where the second device lies from the first"),
    Variable("window_fraction", "1", "start time, from 0 at a window's start to 1 at its end"),
    Variable("symbol_fraction", "1", "time from the start of a symbol, in symbols"),
    Variable("time_in_symbol", "s", "time from the start of a symbol"),
    Variable("site_distance", "m", "distance between the two devices", ".0f"),
    Variable("peak_elevation", "degree", "highest elevation of the pass at a site", ".2f"),
    Variable("path_delay", "s", "travel time from the first device minus that from the second"),
    Variable("linear_doppler_shift", "Hz", "Doppler shift by the piecewise-linear approximation"),
    Variable("printed_doppler_shift", "Hz", "the same, with the step's sign as the paper has it"),
    Variable("linear_error", "Hz", "mean absolute error of the piecewise-linear approximation"),
    Variable("printed_error", "Hz", "the same, with the step's sign as the paper has it"),
    Variable("chirp_frequency", "Hz", "instantaneous frequency of a symbol, from the carrier"),
    Variable("max_correlation_on_path", "1", "max_correlation at the true path delay", ".4f"),
)

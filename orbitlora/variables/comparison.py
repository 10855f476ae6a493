"""The analytic models against SGP4."""

from orbitlora.variables.definition import LABEL, TIME, Variable

ROWS = (
    Variable("model_name", LABEL, "analytic model"),
    Variable("doppler_rms_error", "Hz", "RMS error of the model's shift over the pass", ".3f"),
    Variable("doppler_max_error", "Hz", "largest error of the model's shift", ".3f"),
    Variable("rate_rms_error", "Hz s-1", "RMS error of the model's Doppler rate", ".4f"),
    Variable("rate_max_error", "Hz s-1", "largest error of the model's Doppler rate", ".4f"),
    Variable("window_error", "s", "length of the model's window minus that of SGP4's", ".2f"),
    Variable("remark", LABEL, "why the model does not describe the pass; empty if it does"),
    Variable("eccentricity", "1", "eccentricity of the orbit", ".7f"),
    Variable("closest_approach", TIME, "time of closest approach, the matched model's t = 0"),
    Variable("closest_range", "m", "range at closest approach, the matched model's rho0", ".1f"),
    Variable("matched_k", "m2", "the matched model's K", ".7e"),
    Variable("matched_omega", "rad s-1", "the matched model's omega", ".7e"),
    Variable("matched_j", "m2 s-3", "the matched model's J", ".2f"),
    Variable("time_from_culmination", "s", "time from culmination"),
    Variable("model_doppler_shift", "Hz", "Doppler shift by the analytic model", ".1f"),
)

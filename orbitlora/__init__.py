"""Will this LoRa link work over this satellite pass, and why?

Names load on first use, so that importing the package, and `orbitlora --help`, stay quick.
"""

import importlib
from typing import Any

from orbitlora.version import VERSION as __version__  # noqa: F401

_HOMES = {
    "InputError": "errors",
    "OrbitloraWarning": "errors",
    "Site": "orbit.site",
    "ElementSet": "orbit.elements",
    "CircularOrbit": "orbit.circular",
    "Radio": "phy.radio",
    "load_elements": "io.elements",
    "save_results": "io.netcdf",
    "open_results": "io.netcdf",
    "load_scenario": "io.scenario",
    "write_report": "report.pages",
    "load_sites": "io.sites",
    "load_measurements": "io.measurements",
    "MeasuredCurve": "orbit.measured_curve",
    "fetch": "io.celestrak",
    "chirp": "phy.chirp",
    "cross_correlation": "phy.correlation.cross",
    "Doppler": "phy.channel",
} | {
    name: f"studies.{name}"
    for name in [
        "passes",
        "windows",
        "doppler",
        "compare",
        "correlation",
        "ber",
        "paper",
        "encode",
        "decode",
        "per",
        "plan",
        "fit",
        "run",
        "sweep",
    ]
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'orbitlora' has no attribute {name!r}")
    return getattr(importlib.import_module(f"orbitlora.{_HOMES[name]}"), name)

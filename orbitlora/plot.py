"""Plots of results. Each takes a study's Dataset and an optional `ax`, and returns the axes."""

from orbitlora.report.comparison import compare
from orbitlora.report.fit import fit
from orbitlora.report.geometry import doppler, passes, sky, windows
from orbitlora.report.network_plots import coverage_map, delivery_map, losses, throughput, wait
from orbitlora.report.packets import decode, per
from orbitlora.report.plan import plan
from orbitlora.report.signals import ber, correlation
from orbitlora.report.sweep import sweep

__all__ = [
    "ber",
    "compare",
    "correlation",
    "coverage_map",
    "decode",
    "delivery_map",
    "doppler",
    "fit",
    "losses",
    "passes",
    "per",
    "plan",
    "sky",
    "sweep",
    "throughput",
    "wait",
    "windows",
]

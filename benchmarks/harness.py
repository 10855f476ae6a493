"""Times a job against its peer, each in a fresh process so that peak memory is its own."""

import multiprocessing
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

Prepare = Callable[[], Callable[[], Any]]
"""Imports and builds the input, then returns the work to time. It must be picklable."""

_REPEAT_FOR_S = 5.0
_ONCE_FROM_S = 40.0


@dataclass(frozen=True)
class Job:
    """`agree(ours, theirs)` raises AssertionError unless the answers agree, and says how well."""

    name: str
    ours: Prepare
    ours_tenfold: Prepare
    peers: dict[str, Prepare]
    agree: Callable[[Any, Any], str]
    must: float
    goal: float


@dataclass(frozen=True)
class Measurement:
    seconds: float
    start_up_s: float
    peak_mb: float
    answer: Any


def measure(prepare: Prepare) -> Measurement:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure_here, prepare).result()


def _measure_here(prepare: Prepare) -> Measurement:
    # Once glibc has freed a block this large it keeps smaller ones, and NumPy's temporaries no
    # longer cost page faults. Without this, a peer's time can double by the luck of its sizes.
    bytes(30_000_000)
    began = time.perf_counter()
    work = prepare()
    prepared_s = time.perf_counter() - began
    runs: list[float] = []
    # The first run may load compiled code, so it counts only for very slow work.
    while not runs or (runs[0] < _ONCE_FROM_S and sum(runs[1:]) < _REPEAT_FOR_S):
        answer = None
        began = time.perf_counter()
        answer = work()
        runs.append(time.perf_counter() - began)
    seconds = statistics.median(runs[1:] or runs)
    return Measurement(seconds, prepared_s + max(runs[0] - seconds, 0), peak_mb(), answer)


def peak_mb() -> float:
    """Of this process. Linux's rusage would include the parent's peak from before the exec."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)

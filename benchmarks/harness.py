"""Times a job against its peer, each in a fresh process so that peak memory is its own."""

import multiprocessing
import resource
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

_REPEAT_FOR_S = 2.0
_MOST_REPEATS = 5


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
    began = time.perf_counter()
    work = prepare()
    prepared_s = time.perf_counter() - began
    runs: list[float] = []
    # The first run may load compiled code, so all but very slow work runs again.
    while len(runs) < _MOST_REPEATS and (sum(runs[1:]) < _REPEAT_FOR_S and sum(runs) < 15):
        answer = None
        began = time.perf_counter()
        answer = work()
        runs.append(time.perf_counter() - began)
    return Measurement(min(runs), prepared_s + runs[0] - min(runs), peak_mb(), answer)


def peak_mb() -> float:
    """Of this process. Linux's rusage would include the parent's peak from before the exec."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)

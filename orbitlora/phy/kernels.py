"""What the compiled loops of the symbol layer share."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from numba import config, njit
from numba.extending import register_jitable
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Item = TypeVar("Item")
Result = TypeVar("Result")

kernel = njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})
# For what only kernels call: it needs no entry from Python, which saves compile time.
helper = register_jitable(error_model="numpy", fastmath={"contract"})

_QUARTER = math.pi / 2
_COSINE = tuple((-1) ** n * _QUARTER ** (2 * n) / math.factorial(2 * n) for n in range(6, -1, -1))
_SINE = tuple(
    (-1) ** n * _QUARTER ** (2 * n + 1) / math.factorial(2 * n + 1) for n in range(5, -1, -1)
)


@helper
def turn(cycles: float) -> complex:
    """exp(2πj·cycles) to 3e-11, several times as fast as the C library's."""
    part = cycles - np.rint(cycles)
    cosine = sine = 0.0
    for coefficient in _COSINE:
        cosine = cosine * (part * part) + coefficient
    for coefficient in _SINE:
        sine = sine * (part * part) + coefficient
    quarter = complex(cosine, sine * part)
    half = quarter * quarter
    return half * half


def in_threads(
    work: Callable[[Item], Result], items: Iterable[Item]
) -> Generator[Result, None, None]:
    """`work` of each item, in order. Few run ahead, so the caller can stop early at small cost."""
    threads = config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
    if threads == 1:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(threads)
    running: deque[Future[Result]] = deque()
    try:
        for item in items:
            running.append(pool.submit(work, item))
            if len(running) > 2 * threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)

"""A second process, for work that holds the GIL. Only the command line starts one."""

import gc
import importlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeVar

from orbitlora import progress

Result = TypeVar("Result")

_idle: ContextVar[Any] = ContextVar("idle", default=None)


def lighten() -> None:
    """Settings for a process that is ours alone, and uses no cluster."""
    # Imports and plots make many lasting objects, which the default would sift again and again.
    gc.set_threshold(100_000)
    # Where Dask is installed, xarray would spend a second importing it.
    sys.modules["dask"] = None  # type: ignore[assignment]


@contextmanager
def started(*modules: str) -> Iterator[None]:
    """Within this, `aside` has a process to use, which imports `modules` while it waits."""
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, *modules],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )
    token = _idle.set(process)
    try:
        yield
    finally:
        _idle.reset(token)
        process.kill()
        with suppress(OSError), process:  # closes its pipes, and reaps it
            pass


def aside(description: str, work: Callable[[], Result]) -> Callable[[], Result]:
    """Begin `work` in the second process, and return a function that gives its result.

    With no idle process, or if the work fails there, that function does the work itself. So errors
    are raised as usual. Warnings in the second process are not shown.
    """
    process = _idle.get()
    if process is None:
        return work
    _idle.set(None)
    try:
        pickle.dump(work, process.stdin)
        process.stdin.flush()
    except OSError:
        return work

    def result() -> Result:
        reader = ThreadPoolExecutor(1)
        reply = reader.submit(pickle.load, process.stdout)
        reader.shutdown(wait=False)
        with progress.task(description, None) as advance:
            while wait([reply], 0.2).not_done:
                advance(0)
        try:
            done: Result = reply.result()
        except (EOFError, pickle.UnpicklingError):
            return work()
        _idle.set(process)
        return done

    return result


def _serve(modules: list[str]) -> None:
    """Until the first error, or until the first process has gone."""
    lighten()
    for module in modules:
        importlib.import_module(module)
    while True:
        pickle.dump(pickle.load(sys.stdin.buffer)(), sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve(sys.argv[1:])

import os
import signal
import subprocess
import sys
from functools import partial

import pytest

import orbitlora
from orbitlora.report.pages import report_files
from orbitlora.second_process import aside, started
from tests.scenarios import short


def test_work_runs_in_the_second_process_whenever_that_is_idle():
    assert aside("", os.getpid)() == os.getpid()
    with started():
        first, second = aside("", os.getpid), aside("", os.getpid)
        assert second() == os.getpid()
        other = first()
        assert other != os.getpid()
        assert aside("", os.getpid)() == other
    with pytest.raises(ProcessLookupError):
        os.kill(other, 0)


def test_an_error_is_raised_as_usual_and_later_work_is_still_done():
    with started():
        with pytest.raises(ValueError, match="invalid literal"):
            aside("", partial(int, "x"))()
        assert aside("", partial(int, "7"))() == 7


def test_the_work_of_a_killed_process_is_done_by_the_first():
    with started():
        os.kill(aside("", os.getpid)(), signal.SIGKILL)
        assert aside("", os.getpid)() == os.getpid()


def test_the_command_writes_what_the_library_gives(tmp_path):
    results = orbitlora.run(short({"span.step_s": 60}))
    orbitlora.save_results(results, tmp_path / "saved.nc")
    line = [sys.executable, "-m", "orbitlora", "run", "saved.nc"]
    assert subprocess.run(line, cwd=tmp_path, capture_output=True, check=True).stderr == b""
    assert orbitlora.open_results(tmp_path / "out/results.nc").identical(results)
    assert (tmp_path / "out/report.html").read_bytes() == report_files(results)["report.html"]

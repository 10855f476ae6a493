"""`make bench`: each job beside its peers, on the same input and cores, as Markdown.

Arguments choose jobs by a part of their name, and `commands` the whole-command timings.
"""

import os
import platform
import subprocess
import sys

from benchmarks import speed_correlation, speed_decode, speed_geometry, speed_symbols
from benchmarks.harness import SHARED_DATA, Job, measure
from benchmarks.markdown import print_table

JOBS = [*speed_geometry.JOBS, *speed_correlation.JOBS, *speed_symbols.JOBS, *speed_decode.JOBS]


def rows_of(job: Job) -> tuple[list[str], list[str]]:
    print(f"measuring {job.name}", file=sys.stderr)
    tenfold = measure(job.ours_tenfold)  # first, so that any compiling is behind us
    ours = measure(job.ours)
    peers = {name: measure(prepare) for name, prepare in job.peers.items()}
    agreements = {name: job.agree(ours.answer, peer.answer) for name, peer in peers.items()}
    name, peer = min(peers.items(), key=lambda each: each[1].seconds)
    ratio = peer.seconds / ours.seconds
    verdict = (
        "goal met" if ratio >= job.goal else "goal missed" if ratio >= job.must else "TOO SLOW"
    )
    speed = [
        job.name,
        f"{ours.seconds:.3g} s",
        f"{name}, {peer.seconds:.3g} s",
        f"**{ratio:,.0f}×**" if ratio >= 10 else f"**{ratio:.2g}×**",
        f"{job.goal:g}×, {verdict.removeprefix('goal ')}",
        agreements[name],
    ]
    size = [
        job.name,
        f"{ours.start_up_s:.1f} / {peer.start_up_s:.1f} s",
        f"{ours.peak_mb:,.0f} / {peer.peak_mb:,.0f} MB",
        f"{tenfold.seconds / ours.seconds:.1f}×",
        f"{tenfold.peak_mb:,.0f} MB",
    ]
    return speed, size


def main(wanted: list[str]) -> None:
    if not SHARED_DATA.is_dir():
        sys.exit("The benchmarks read their input from ../shared/data, which is not there.")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    rows = [rows_of(job) for job in JOBS if not wanted or any(w in job.name for w in wanted)]
    if rows:
        speed, size = zip(*rows, strict=True)
        print_table(["job", "orbitlora", "fastest peer", "ratio", "goal", "agreement"], speed)
        ours_and_peer = ["start-up, ours / peer", "peak memory, ours / peer"]
        print_table(["job", *ours_and_peer, "time at 10× the size", "memory at 10×"], size)
    if not wanted or "commands" in wanted:
        # From a small process, because a child's peak memory starts at its parent's.
        sys.stdout.flush()
        subprocess.run([sys.executable, "-m", "benchmarks.commands"], check=True)


if __name__ == "__main__":
    main(sys.argv[1:])

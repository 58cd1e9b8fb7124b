"""`pipeplan run` from the command line, with graph criticality and every output."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator

from benchmarks import towns
from benchmarks.measure import Figure


def run_town(pipes: int) -> tuple[float, float, str]:
    """Seconds, peak GB of memory, and the outcome. It needs a POSIX system."""
    with towns.town(pipes) as folder:
        command = [sys.executable, "-m", "pipeplan", "run", folder, "--out", folder / "results"]
        command += ["--set", "network.method=connectivity"]
        environment = os.environ | {"PIPEPLAN_CACHE": str(folder / "cache")}
        start, quiet = time.perf_counter(), subprocess.DEVNULL
        process = subprocess.Popen(command, env=environment, stdout=quiet, stderr=quiet)
        _, _, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        summary = json.loads((folder / "results" / "summary.json").read_text(encoding="utf-8"))
    assert summary["status"] == "optimal"
    gigabytes = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    return seconds, gigabytes, f"{summary['pipes']:,} pipes, gap {summary['gap']:.2%}"


def measure() -> Iterator[Figure]:
    city, memory, outcome = run_town(50_000)
    yield Figure("Whole run, 50,000 pipes", f"{city:.0f} s, {memory:.1f} GB", "60 s, 2 GB", outcome)
    seconds, memory, outcome = run_town(500_000)
    yield Figure(
        "Whole run, 500,000 pipes",
        f"{seconds / city:.1f} times as long, {memory:.1f} GB",
        "12 times, 8 GB",
        f"{seconds:.0f} s; {outcome}",
    )

"""How long the command line takes to answer."""

import subprocess
import sys
from collections.abc import Iterator

from benchmarks.measure import Figure, timed


def measure() -> Iterator[Figure]:
    def seconds(*arguments: str) -> float:
        command = [sys.executable, *arguments]
        return timed(lambda: subprocess.run(command, check=True, capture_output=True), 5)[1]

    ours, theirs = seconds("-m", "pipeplan", "--help"), seconds("-c", "import pandas")
    detail = f"{ours:.2f} s against {theirs:.2f} s"
    yield Figure("pipeplan --help", f"{ours / theirs:.2f} of importing pandas", "at most 1", detail)

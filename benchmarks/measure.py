"""What every benchmark shares. Each other module here has a `measure()` that yields `Figure`s."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"
Result = TypeVar("Result")


@dataclass(frozen=True)
class Figure:
    """`detail` gives the measurements behind `value`, and how far the answers agree."""

    name: str
    value: str
    target: str
    detail: str


def timed(work: Callable[[], Result], repeats: int = 1) -> tuple[Result, float]:
    """The result, and the shortest of `repeats` wall times in seconds."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return result, min(seconds)

"""Other budgets in a loaded Kitchener case, beside a first run."""

from collections.abc import Iterator
from functools import partial
from statistics import median

import pipeplan
from benchmarks.commands import today
from benchmarks.measure import SHARED_DATA, Figure, timed

_KITCHENER = SHARED_DATA / "kitchener"
_BUDGETS = {"base": (0.75e6, 1e6, 2e6, 3e6), "fewest_failures": (1e6, 2e6, 3e6, 8e6)}


def measure() -> Iterator[Figure]:
    for scenario, budgets in _BUDGETS.items() if _KITCHENER.is_dir() else ():
        with today() as version:
            first = version.run("run", _KITCHENER, "--scenario", scenario)
            spend = first.summary["spend"]
        loaded = pipeplan.load(_KITCHENER, scenario=scenario)
        assert abs(loaded.sketch().years["spend"].sum() - spend) <= 0.02 * spend
        tries = [timed(partial(loaded.sketch, {"budget.annual": one})) for one in budgets]
        assert all(plan.gap <= 0.02 for plan, _ in tries)
        seconds = [seconds for _, seconds in tries]
        yield Figure(
            f"Another budget to a plan within 2 %, speed over a first run, {scenario}",
            f"{first.seconds / median(seconds):.0f} times",
            "10 times",
            f"{', '.join(f'{one:.1f}' for one in seconds)} s, against {first.seconds:.0f} s",
        )

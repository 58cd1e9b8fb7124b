"""Other budgets in a loaded Kitchener case, beside a first run."""

from collections.abc import Iterator
from functools import partial
from statistics import median

import pipeplan
from benchmarks.commands import today
from benchmarks.measure import SHARED_DATA, Figure, timed

_KITCHENER = SHARED_DATA / "kitchener"
_BUDGETS = {"base": (0.75e6, 1e6, 2e6, 3e6), "fewest_failures": (1e6, 2e6, 3e6, 8e6)}
_SMALL = (1e6, 0.5e6, 0.3e6, 0.15e6)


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
        if scenario == "fewest_failures":
            yield _proofs(loaded)


def _proofs(loaded: pipeplan.LoadedCase) -> Figure:
    """Small budgets are the slow ones: each year holds few jobs, and must be filled well."""
    keys = [{"budget.annual": one, "plan.gap": 0.005} for one in (5e6, *_SMALL)]
    (_, usual), *tries = (timed(partial(loaded.sketch, one)) for one in keys)
    return Figure(
        f"Budgets of {_SMALL} to a proven 0.5 %, against the case's own",
        f"{', '.join(f'{seconds / usual:.1f}' for _, seconds in tries)} times as long",
        "none",
        ", ".join(f"{seconds:.0f} s to {plan.gap:.2%}" for plan, seconds in tries),
    )

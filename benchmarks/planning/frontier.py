"""What sharing stages saves a frontier, and what simulation adds to a run."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import pipeplan
from benchmarks.measure import SHARED_DATA, Figure, timed
from optim.model.problem import DEFERRED
from optim.simulation.futures import simulate
from optim.trees.process import expected_failures
from pipeplan.api.example import CASES
from pipeplan.case import load_case
from pipeplan.pipeline import Chain

_RUNS, _YEARS = 1000, 10


def measure() -> Iterator[Figure]:
    for case, scenario in (SHARED_DATA / "kitchener", "fewest_failures"), (CASES / "town", None):
        if case.is_dir():
            yield _frontier(case, scenario)
    yield _simulation()


def _frontier(case: Path, scenario: str | None) -> Figure:
    """Both write their results. A first run, not timed, loads the libraries and fills the cache."""
    with tempfile.TemporaryDirectory() as folder:
        run = pipeplan.run(case, scenario=scenario)
        _, one = timed(lambda: pipeplan.run(case, scenario=scenario).write(folder))
        frontier, solving = timed(lambda: pipeplan.frontier(case, scenario=scenario))
        many = solving + timed(lambda: frontier.write(folder))[1]
    table = frontier.table  # its benefits are against never renewing, so the aims are compared
    aim = "expected_cost" if run.summary["objective"] == "cost" else "expected_failures"
    difference = (table[aim][9] - run.summary[aim]) / run.summary["benefit"]
    if abs(difference) > 0.005 or not table["benefit"].is_monotonic_increasing:
        raise AssertionError(f"the frontier of {case.name} disagrees with its run, or falls")
    return Figure(
        f"Frontier of {len(table)} budgets over one run, {case.name}",
        f"{many / one:.1f}",
        "at most 4",
        f"{many:.1f} s against {one:.1f} s; widest gap {table['gap'].max():.2%}; at the case's "
        f"budget they differ by {difference:.2%} of the benefit",
    )


def _simulation() -> Figure:
    town = Chain(load_case(CASES / "town")).prepare().trees.tree.process

    def seconds_and_error(pipes: int) -> tuple[float, float]:
        process, plan = town.take(np.arange(pipes) % len(town)), np.full(pipes, DEFERRED)
        weights = np.ones((3, pipes))
        futures, seconds = timed(lambda: simulate(process, None, plan, weights, _YEARS, _RUNS, 0))
        error = futures.planned[0].sum() / _RUNS / expected_failures(process, _YEARS).sum() - 1
        if abs(error) > 0.005:
            raise AssertionError(f"the simulated mean is off by {error:.2%}")
        return seconds, error

    (small, first), (large, second) = map(seconds_and_error, (50_000, 200_000))
    return Figure(
        "Simulation of 200,000 pipes over 50,000",
        f"{large / small:.1f}",
        "about 4",
        f"{large:.1f} s against {small:.1f} s; means off by {second:.3%} and {first:.3%}",
    )

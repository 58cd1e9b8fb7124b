"""The fast solver beside the plain Pyomo model in HiGHS, on towns of growing size."""

import multiprocessing
import time
from collections.abc import Iterator

import psutil
import pyomo.environ as pyo

from benchmarks import towns
from benchmarks.measure import Figure, timed
from optim.solver.schedule import schedule
from pipeplan.stages.programme.instance import Instance
from pipeplan.stages.programme.plain_model import model_of

SIZES, GAP, LIMIT = (200, 600, 2000, 10_000), 0.005, 120


def plain(instance: Instance, gain: float) -> tuple[int, float, float, float]:
    """Its variables, the bytes that it takes, the seconds to build and solve it, and its cost.

    The gap is on the `gain` over no works, as ours is. On the whole cost, any plan would meet it.
    """
    process = psutil.Process()
    before, start = process.memory_info().rss, time.perf_counter()
    model = model_of(instance)
    taken = process.memory_info().rss - before
    pyo.SolverFactory("highs").solve(model, options={"mip_abs_gap": GAP * gain})
    return model.nvariables(), taken, time.perf_counter() - start, pyo.value(model.objective)


def compared(pipes: int) -> Figure:
    prepared = towns.prepared(pipes)
    instance = prepared.instance()
    instance = instance.with_expectations(prepared.priced_budget(instance).expectations)
    ours, fast = timed(
        lambda: schedule(instance.problem, instance.objective, instance.rules, gap=GAP)
    )
    title, detail = f"Fast solver beside the plain model, {pipes:,} pipes", f"{fast:.1f} s against "
    with multiprocessing.get_context("spawn").Pool(1) as pool:  # HiGHS overruns its time limit
        try:
            variables, taken, slow, cost = pool.apply_async(plain, (instance, ours.bound)).get(
                LIMIT
            )
        except multiprocessing.TimeoutError:
            return Figure(
                title, f"over {LIMIT / fast:.0f} times faster", "", f"{detail}over {LIMIT} s"
            )
    assert instance.problem.deferral_cost - cost <= ours.bound * (1 + 1e-6)
    detail += f"{slow:.0f} s, for {variables:,} variables of {taken / variables:,.0f} bytes each"
    return Figure(title, f"{slow / fast:.0f} times faster", "", detail)


def measure() -> Iterator[Figure]:
    return map(compared, SIZES)

"""The tree for all pipes at once, beside a memoised recursion for one pipe at a time."""

from collections.abc import Iterator
from functools import cache
from math import exp, sqrt

import numpy as np
import pandas as pd

from benchmarks.measure import Figure, timed
from optim.trees.induction import TreeCosts
from optim.trees.result import decide
from optim.trees.tree import Tree
from survival.models.weibull import Stratum, Weibull
from survival.records.history import History
from survival.records.terms import Term

HORIZON, RATE, FAILURE_COST, BY_LENGTH = 60, 0.04, 15_000.0, 0.5
STRATA = ((0, 1.3, 0.004), (1, 0.8, 0.006), (4, 1.0, 0.04))
PIPES, SAMPLE = 20_000, 20


def recursion(length: float, past: int, clock: float) -> float:
    """C* under Werey's convention, on the same recombined states."""

    @cache
    def best(year: int, failures: int, restart: float) -> float:
        if year == HORIZON:
            return 400 * length
        _, shape, rate = STRATA[(failures >= 1) + (failures >= 4)]
        hazard = (rate * (year + 1 - restart)) ** shape - (rate * (year - restart)) ** shape
        p = 1 - exp(-hazard * length**BY_LENGTH)
        later = p * best(year + 1, min(failures + 1, 4), year + 0.5)
        later += (1 - p) * best(year + 1, failures, restart)
        return min(400 * length, p * FAILURE_COST / sqrt(1 + RATE) + later / (1 + RATE))

    return best(0, past, -clock)


def measure() -> Iterator[Figure]:
    rng, start = np.random.default_rng(0), np.datetime64("2020-01-01")
    length, days = rng.lognormal(4.5, 0.7, PIPES), rng.integers(1, 7000, PIPES)
    past, restarted = rng.negative_binomial(0.3, 0.5, PIPES), start - days.astype("timedelta64[D]")
    history = History.from_log(
        pd.DataFrame({"length": length}), restarted, restarted, start, past[:0], restarted[:0]
    ).knowing(past, restarted)
    effects = {Term.parse("log(length)"): BY_LENGTH}
    model = Weibull(tuple(Stratum(*stratum, effects) for stratum in STRATA))
    tree_costs = TreeCosts(400 * length, np.full(PIPES, FAILURE_COST), np.zeros(PIPES), RATE)

    (ours, _), fast = timed(
        lambda: decide(Tree.rencana(model.process(history, start), tree_costs), HORIZON), 3
    )
    sample = list(zip(length.tolist(), past.tolist(), (days / 365.25).tolist(), strict=True))
    theirs, slow = timed(lambda: [recursion(*pipe) for pipe in sample[:SAMPLE]], 3)
    np.testing.assert_allclose(ours[:SAMPLE], theirs, rtol=1e-9)
    fast, slow = fast / PIPES, slow / SAMPLE
    yield Figure(
        "Tree, 60 years, Weibull",
        f"{slow / fast:.0f} times faster a pipe",
        "100",
        f"{fast * 1e6:.0f} µs against {slow * 1e6:,.0f} µs; C* equal to 1e-9 on {SAMPLE} pipes",
    )

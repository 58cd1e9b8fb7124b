"""Sizing: the search against long simulated annealing, and the town with growth."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import pipeplan
from benchmarks.measure import Figure, timed
from hydraulics.epanet.inp import Inp
from hydraulics.epanet.loading import Loaded, Loading, loaded
from hydraulics.epanet.model import read_network
from hydraulics.epanet.simulation import Conditions
from hydraulics.epanet.snapshot import take_snapshot
from hydraulics.network import Floats, Ints
from hydraulics.sizing.response import Flows
from hydraulics.sizing.search import SizeOptions, cheapest_design
from pipeplan.api.example import CASES

SIZES = np.array([100.0, 150, 200, 250, 300, 400, 500, 600, 800, 1000])
PRESSURE, STEPS = 30, 150_000


def grid(side: int) -> tuple[Inp, Floats]:
    """A synthetic looped network, fed at one corner, and the length of each pipe."""
    random, number = np.random.default_rng(side), np.arange(side**2).reshape(side, side)
    ends = [("R", 0), *zip(number[:, :-1].flat, number[:, 1:].flat, strict=True)]
    ends += [
        pair
        for pair in zip(number[:-1].flat, number[1:].flat, strict=True)
        if pair[0] % side == 0 or random.random() < 0.4
    ]
    length = random.uniform(300, 1500, len(ends)).round()
    lines = [
        "[JUNCTIONS]",
        *(
            f"{n} {random.uniform(0, 20):.1f} {random.uniform(0, 8000 / side**2):.0f}"
            for n in number.flat
        ),
    ]
    lines += ["[RESERVOIRS]", "R 85", "[PIPES]"]
    lines += [f"p{n} {a} {b} {length[n]} 100 130" for n, (a, b) in enumerate(ends)]
    return Inp.of("\n".join([*lines, "[OPTIONS]", "Units CMH", "[END]"]).encode()), length


def judged(network: Loaded, choice: Ints) -> tuple[Floats, list[Flows]]:
    network.lay(SIZES[choice], network.roughness)
    flows = network.solve(Loading())
    assert flows
    return np.where(flows.is_held, np.inf, flows.pressure - PRESSURE)[None], [flows]


def annealed(network: Loaded, cost: Floats) -> float:
    """One or two pipes move a size at each step, and a shortfall of pressure is fined."""
    random, rows = np.random.default_rng(0), np.arange(len(cost))
    choice, value, best = np.full(len(cost), len(SIZES) - 1), np.inf, np.inf
    for heat in np.geomspace(0.3, 0.002, STEPS) * cost[:, 4].mean():
        other, links = choice.copy(), random.choice(rows, random.integers(1, 3))
        other[links] = (other[links] + random.choice([-1, 1], len(links))).clip(0, len(SIZES) - 1)
        price, limit = cost[rows, other].sum(), value - heat * np.log(random.random())
        if price < limit:
            short = max(-judged(network, other)[0].min(), 0)
            best = best if short else min(best, price)
            if (fined := price * (1 + 0.01 * short)) < limit:
                choice, value = other, fined
    return float(best)


def measure() -> Iterator[Figure]:
    for side in (5, 10):
        inp, length = grid(side)
        model, cost = read_network(inp)[0], np.outer(length, 0.009 * SIZES**1.5)
        options = SizeOptions(
            np.arange(len(cost)), np.tile(SIZES, (len(cost), 1)), np.full(cost.shape, 130.0), cost
        )
        with loaded(take_snapshot(inp, model, Conditions())) as network:
            search = partial(cheapest_design, options, model.ends, network.friction)
            design, seconds = timed(partial(search, partial(judged, network)))
            reference, slow = timed(partial(annealed, network, cost))
        yield Figure(
            f"Cost of the sizes over simulated annealing's, {len(cost)} looped pipes",
            f"{design.cost / reference:.3f}",
            "1.05 or less",
            f"in {seconds:.0f} s, against {slow:.0f} s for {STEPS:,} steps",
        )
    pipeplan.criticality(CASES / "town")
    _, plain = timed(lambda: pipeplan.run(CASES / "town"))
    result, seconds = timed(lambda: pipeplan.run(CASES / "town", scenario="growth"))
    yield Figure(
        "The town with growth, over the town without",
        f"{seconds / plain:.1f}",
        "about a minute",
        f"{seconds:.0f} s; {result.summary['capacity']}",
    )

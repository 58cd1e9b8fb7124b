"""Small synthetic EPANET models, and their closures."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from hydraulics.epanet.closures import close_segments
from hydraulics.epanet.inp import Inp
from hydraulics.epanet.model import read_network
from hydraulics.epanet.simulation import Conditions
from hydraulics.epanet.snapshot import take_snapshot
from hydraulics.isolation import isolate
from hydraulics.losses import ClosureStatus, Losses

# A gets 10 L/s through a wide pipe, or through a thin one that cannot carry it all.
TWIN = """[JUNCTIONS]
A 0 10
[RESERVOIRS]
R 30
[PIPES]
wide R A 100 300 100
thin R A 1000 80 100
[OPTIONS]
UNITS LPS
"""


def thin_pipe_loss(minimum=0, required=20):
    """The share of TWIN's demand lost with `wide` shut, from Hazen and Williams's formula."""

    def spare_head(served):
        friction = 10.667 * 1000 * (0.01 * served / 100) ** 1.852 / 0.08**4.871
        return 30 - friction - minimum - (required - minimum) * served**2

    return 1 - brentq(spare_head, 0, 1)


def with_nodes(text, nodes):
    """EPANET wants nodes before the links that name them."""
    return text.replace("[RESERVOIRS]", nodes + "\n[RESERVOIRS]")


def random_grid(rng, side=7):
    """Loops and branches near the pressure required, with a pump, a tank and a reduced zone."""
    number = np.arange(side**2).reshape(side, side)
    ends = [*zip(number[:, :-1].flat, number[:, 1:].flat, strict=True)]
    down = zip(number[:-1].flat, number[1:].flat, strict=True)
    ends += [pair for pair in down if pair[0] % side == 0 or rng.random() < 0.4]
    ends += [("out", 0), ("T", side**2 - 1), (side - 1, "in"), ("low", "far"), ("low", "far")]
    formula, rough = [("H-W", 110), ("D-W", 0.5), ("C-M", 0.012)][rng.integers(3)]
    nodes = [f"{n} {rng.uniform(0, 18):.1f} {rng.uniform(0, 0.8):.2f}" for n in number.flat]
    sections = {
        "JUNCTIONS": [*nodes, "out 0 0", "in 0 0", "low 0 0", "far 0 2"],
        "RESERVOIRS": ["R 0"],
        "TANKS": [f"T 42 {rng.choice([1, 4])} 0 4 20 0"],
        "PIPES": [
            f"p{at} {a} {b} {rng.integers(50, 500)} {rng.choice([60, 100, 150, 200])} {rough}"
            for at, (a, b) in enumerate(ends)
        ],
        "PUMPS": ["U R out HEAD lift"],
        "VALVES": ["V in low 150 PRV 23"],
        "CURVES": ["lift 22 50"],
        "OPTIONS": ["UNITS LPS", f"HEADLOSS {formula}"],
    }
    return "\n".join(f"[{name}]\n" + "\n".join(lines) for name, lines in sections.items()) + "\n"


def closed(text, valves=None, order=None, **conditions):
    """The network as it stands at the hour, its segments, and their closures."""
    inp = Inp.of(text.encode())
    network, _ = read_network(inp, conditions.get("hour", 0))
    snapshot = take_snapshot(inp, network, Conditions(**conditions))
    network = replace(network, is_open=snapshot.can_carry)
    isolation = isolate(network, valves)
    segments = np.unique(isolation.segment[len(network.node_ids) :])
    found = close_segments(snapshot, isolation, order(segments) if order else segments)
    return network, isolation, found


def losses_of(text, **options):
    network, isolation, found = closed(text, **options)
    return Losses(network, isolation, found.at_closing)


def shares(text, **options):
    """The unserved share by link id, all of which must have converged."""
    losses = losses_of(text, **options)
    assert ClosureStatus.NOT_CONVERGED not in losses.shortfalls.status
    by_link = losses.unserved_share()[losses.link_segment]
    return dict(zip(losses.network.link_ids, by_link, strict=True))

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
from hydraulics.losses import Losses, Status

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
    assert Status.NOT_CONVERGED not in losses.shortfalls.status
    by_link = losses.unserved_share()[losses.link_segment]
    return dict(zip(losses.network.link_ids, by_link, strict=True))

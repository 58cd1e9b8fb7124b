"""Shutdowns of several links, against a flood from the sources."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from hydraulics.isolation import isolate
from hydraulics.network import Network
from hydraulics.shutdowns import Shutdowns


def flooded(starts, joints):
    reached = set(starts)
    while new := {b for pair in joints for a, b in (pair, pair[::-1]) if a in reached} - reached:
        reached |= new
    return reached


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_closing_the_valves_isolates_the_links_and_dries_just_what_is_said(seed):
    rng, nodes, links = np.random.default_rng(seed), 9, 12
    network = Network(
        node_ids=tuple(map(str, range(nodes))),
        demand=np.ones(nodes),
        mean_demand=1.0,
        is_source=np.arange(nodes) < rng.integers(1, 3),
        link_ids=tuple(map(str, range(links))),
        ends=rng.integers(nodes, size=(links, 2)),
        is_open=rng.random(links) < 0.9,
    )
    has_valve, works = rng.random((links, 2)) < 0.7, rng.choice(links, 3)
    isolation = isolate(network, has_valve)
    shutdown = Shutdowns(network, isolation).of(works)

    joints = {
        2 * link + end: (nodes + link, network.ends[link, end])
        for link in range(links)
        for end in (0, 1)
        if network.is_open[link] or not end
    }
    assert has_valve.ravel()[shutdown.valves].all()
    shut = flooded(nodes + works, [j for n, j in joints.items() if not has_valve.flat[n]])
    left_open = [joint for n, joint in joints.items() if n not in shutdown.valves]
    assert flooded(nodes + works, left_open) == shut
    assert all(len(set(joints[valve]) & shut) == 1 for valve in shutdown.valves)
    sources = set(np.flatnonzero(network.is_source))
    dry = flooded(sources, joints.values()) - flooded(sources - shut, left_open)
    assert set(np.flatnonzero(np.isin(isolation.segment, shutdown.dry))) == dry

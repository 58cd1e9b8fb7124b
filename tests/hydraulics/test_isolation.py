import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hydraulics.isolation import isolate
from hydraulics.network import Network

NODES, LINKS = 12, 15


def spread(start, joints):
    reached = set(start)
    while more := {b for pair in joints for a, b in (pair, pair[::-1]) if a in reached} - reached:
        reached |= more
    return reached


@settings(max_examples=60)
@given(seed=st.integers(0, 10**6), valve_odds=st.sampled_from([None, 0.3, 0.7]))
def test_equals_flooding_the_network_with_each_segment_shut(seed, valve_odds):
    """Random links include parallel ones, loops, closed ones and islands."""
    rng = np.random.default_rng(seed)
    network = Network(
        node_ids=tuple("abcdefghijkl"),
        demand=rng.random(NODES),
        mean_demand=1,
        is_source=np.arange(NODES) < rng.integers(1, 3),
        link_ids=tuple(map(str, range(LINKS))),
        ends=rng.integers(0, NODES, (LINKS, 2)),
        is_open=rng.random(LINKS) < 0.9,
    )
    valves = None if valve_odds is None else rng.random((LINKS, 2)) < valve_odds
    ends = [(j, end) for j in range(LINKS) for end in (0, 1) if network.is_open[j] or end == 0]
    joints = [(NODES + j, network.ends[j, end]) for j, end in ends]
    bare = [joint for joint, at in zip(joints, ends, strict=True) if valve_odds and not valves[at]]
    sources = set(np.flatnonzero(network.is_source))
    fed, amount = spread(sources, joints), rng.random(network.places)

    isolation = isolate(network, valves)
    assert set(np.flatnonzero(isolation.is_fed)) == fed
    times_dry = np.zeros(network.places)
    for link in range(NODES, NODES + LINKS):
        shut = spread({link}, bare)
        wet = spread(sources - shut, [joint for joint in joints if not shut & set(joint)])
        segment = isolation.segment[link]
        assert set(np.flatnonzero(isolation.segment == segment)) == shut
        assert set(np.flatnonzero(~isolation.dry(segment, slice(None)))) == wet
        assert isolation.cut_off(amount)[segment] == pytest.approx(amount[list(fed - wet)].sum())
        times_dry[list(fed - wet)] += 1
    links_in = np.bincount(isolation.segment[NODES:], minlength=isolation.segments)
    assert isolation.exposure(links_in * 1.0) == pytest.approx(times_dry)


def test_a_very_long_branch_needs_no_recursion():
    size = 50_000
    ids, nodes = tuple(map(str, range(size))), np.arange(size)
    ends = np.column_stack([nodes[:-1], nodes[1:]])
    network = Network(ids, np.ones(size), 1, nodes == 0, ids[1:], ends, np.ones(size - 1, bool))
    isolation = isolate(network)
    cut_off = isolation.cut_off(network.by_place(network.demand))[isolation.segment[size:]]
    assert (cut_off == nodes[:0:-1]).all()

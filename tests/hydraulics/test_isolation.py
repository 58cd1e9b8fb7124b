import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydraulics.isolation import isolate
from hydraulics.network import Network


def flooded(network, shut=None):
    wet = set(np.flatnonzero(network.is_source))
    for _ in network.node_ids:
        for link, ends in enumerate(network.ends):
            if link != shut and network.is_open[link] and wet & set(ends):
                wet |= set(ends)
    return wet


@given(seed=st.integers(0, 10**6))
def test_equals_flooding_the_network_with_each_link_shut(seed):
    """Random links include parallel ones, loops, closed ones and islands."""
    rng = np.random.default_rng(seed)
    network = Network(
        node_ids=tuple("abcdefghijkl"),
        demand=rng.random(12),
        mean_demand=1,
        is_source=np.arange(12) < rng.integers(1, 3),
        link_ids=tuple(map(str, range(15))),
        ends=rng.integers(0, 12, (15, 2)),
        is_open=rng.random(15) < 0.9,
    )
    result, fed = isolate(network, network.demand), flooded(network)
    lost = [network.demand[list(fed - flooded(network, link))].sum() for link in range(15)]
    assert result.cut_off == pytest.approx(lost)
    assert set(np.flatnonzero(result.is_fed)) == fed

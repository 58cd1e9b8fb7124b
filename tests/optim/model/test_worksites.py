import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from optim.model.worksites import group_adjacent


@given(seed=st.integers(0, 10**6))
def test_worksites_are_connected_and_as_near_the_limits_as_neighbours_allow(seed):
    rng = np.random.default_rng(seed)
    ends, length = rng.integers(0, 50, (60, 2)), rng.lognormal(4, 1, 60)
    site = group_adjacent(ends, length, rng.random(60), 150, 400)
    total = np.bincount(site, length)
    for one in np.unique(site):
        assert nx.is_connected(nx.Graph(ends[site == one].tolist()))
        assert total[one] <= 400 or np.sum(site == one) == 1
        beside = set(site[np.isin(ends, ends[site == one]).any(axis=1)]) - {one}
        assert total[one] >= 150 or all(total[one] + total[other] > 400 for other in beside)

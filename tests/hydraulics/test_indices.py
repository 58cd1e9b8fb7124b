import numpy as np
import pytest

from hydraulics.indices import failed_alone, log_non_satisfaction
from hydraulics.inflows import graph_shortfalls
from hydraulics.isolation import isolate
from hydraulics.losses import ClosureStatus, Losses
from hydraulics.network import Network

SERVED = np.array([[0, 0, 0, 0], [3, 1, 2, 2], [3, 2, 1, 1], [3, 2, 2, 2], [3, 3, 3, 0]]) / 3


def wereys_losses(demand):
    """Her table 5.1: I and V cut nodes off, and the loop II, III, IV lowers pressures."""
    ends = np.array([[4, 0], [0, 1], [0, 2], [1, 2], [2, 3]])
    demand, ids = np.array([*demand, 0.0]), tuple("abcde")
    network = Network(ids, demand, 1, np.arange(5) == 4, ids, ends, np.ones(5, dtype=bool))
    isolation = isolate(network)
    found, loop = graph_shortfalls(network, isolation, ClosureStatus.SOLVED), isolation.segment[6:9]
    lost = 1 - SERVED[1:4]
    found.volume[loop] = lost @ demand[:4]
    listed = {"segment": loop.repeat(4), "node": np.tile(range(4), 3), "fraction": lost.ravel()}
    return Losses(network, isolation, found._replace(**listed))


@pytest.mark.parametrize(
    ("demand", "weights", "probability", "published"),
    [
        ([5] * 4, [1] * 4, [0.2] * 5, [0.08192, 0.02731, 0.03413, 0.02048, 0.02048]),
        (
            [5, 20, 5, 20],
            [1, 1, 1, 2],
            [0.2, 0.6, 0.4, 0.2, 0.2],
            [0.03072, 0.07461, 0.04291, 0.00951, 0.01755],
        ),
        (
            [5, 20, 5, 20],
            [1, 1, 1, 2],
            [0.2, 0, 0.4, 0.2, 0.2],
            [0.07680, 0, 0.10728, 0.02377, 0.04389],
        ),
    ],
)
def test_wereys_test_network(demand, weights, probability, published):
    losses = wereys_losses(demand)
    share = losses.unserved_share(np.array([*weights, 1]))[losses.link_segment]
    index = np.exp(log_non_satisfaction(np.array(probability), share))
    assert index == pytest.approx(published, abs=6e-6)


def test_a_city_still_ranks_where_the_index_underflows():
    logs = log_non_satisfaction(np.full(50_000, 0.05), np.linspace(0.1, 1, 50_000))
    assert np.exp(logs).max() == 0
    assert (np.diff(logs) > 0).all()


def test_a_certain_failure_leaves_no_other_pipe_failing_alone():
    index = np.exp(log_non_satisfaction(np.array([1, 0.2]), np.array([0.5, 0.5])))
    assert index == pytest.approx([0.4, 0])


def test_bertins_node_reliability_is_the_mean_over_the_states_of_eq_5_1():
    failures, hours = np.array([1, 30, 200, 5, 60]), 10
    shut = hours / (hours + 8766 / failures)
    states = [np.prod(np.where(np.arange(5) == j, shut, 1 - shut)) for j in range(-1, 5)]
    expected = np.average(np.vstack([np.ones(4), SERVED]), axis=0, weights=states)
    losses = wereys_losses([5, 20, 5, 20])
    weight = np.bincount(losses.link_segment, failed_alone(failures, hours), 10)
    assert 1 - losses.node_loss(weight)[:4] == pytest.approx(expected)


def test_consumers_on_a_link_are_dry_with_it_and_otherwise_share_its_ends():
    losses = wereys_losses([5] * 4)
    on_link_iv = np.eye(10)[8] * 12
    assert losses.deprived(on_link_iv)[losses.link_segment] == pytest.approx([12, 6, 6, 12, 0])

import numpy as np
import pytest

from hydraulics.indices import log_non_satisfaction, unserved_share

SERVED = np.array([[0, 0, 0, 0], [3, 1, 2, 2], [3, 2, 1, 1], [3, 2, 2, 2], [3, 3, 3, 0]]) / 3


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
    share = unserved_share(np.array(demand), SERVED * demand, np.array(weights))
    index = np.exp(log_non_satisfaction(np.array(probability), share))
    assert index == pytest.approx(published, abs=6e-6)


def test_a_city_still_ranks_where_the_index_underflows():
    logs = log_non_satisfaction(np.full(50_000, 0.05), np.linspace(0.1, 1, 50_000))
    assert np.exp(logs).max() == 0
    assert (np.diff(logs) > 0).all()


def test_a_certain_failure_leaves_no_other_pipe_failing_alone():
    index = np.exp(log_non_satisfaction(np.array([1, 0.2]), np.array([0.5, 0.5])))
    assert index == pytest.approx([0.4, 0])

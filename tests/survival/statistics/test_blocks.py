import numpy as np

from survival.statistics.blocks import Blocks, DesignBlock


def test_products_are_those_of_the_whole_matrix():
    random = np.random.default_rng(0)
    whole, group = random.normal(size=(2500, 5)), random.random(2500) < 0.7
    whole[group, 3] = whole[~group, 1] = 0
    used = (group, [0, 1, 2, 4]), (~group, [0, 2, 3, 4])
    parts = (
        DesignBlock(np.flatnonzero(rows), np.array(own), whole[rows][:, own]) for rows, own in used
    )
    blocks, weights = Blocks(whole.shape, tuple(parts)), random.random(2500)
    np.testing.assert_allclose(blocks.times(np.arange(5.0)), whole @ np.arange(5.0))
    np.testing.assert_allclose(blocks.summed(weights), weights @ whole)
    np.testing.assert_allclose(blocks.gram(weights), whole.T * weights @ whole)

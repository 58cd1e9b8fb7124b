"""Boosted Poisson trees, each asking the same few questions on every branch.

Such a tree is three short lists, so a fitted model is plain JSON and predicts alike everywhere.
The libraries at hand keep their boosted trees only in private arrays or in pickles.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from survival.arrays import Floats, Ints

_TREES, _DEPTH, _LEARNING_RATE = 60, 3, 0.1
_BINS = 32
_LEAF_PRIOR = 10.0  # imaginary failures in each leaf, all as expected


@dataclass(frozen=True)
class Tree:
    """The answers to "is `columns[k]` above `limits[k]`?" are the binary digits of a leaf."""

    columns: tuple[str, ...]
    limits: tuple[float, ...]
    leaves: tuple[float, ...]


def boosted(trees: Sequence[Tree], names: Sequence[str], matrix: Floats) -> Floats:
    """What the trees add to the log of each row's rate."""
    total, columns = np.zeros(len(matrix)), dict(zip(names, matrix.T.copy(), strict=True))
    for tree in trees:
        leaf = np.zeros(len(matrix), dtype=np.int64)
        for name, limit in zip(tree.columns, tree.limits, strict=True):
            leaf = 2 * leaf + (columns[name] > limit)
        total += np.array(tree.leaves)[leaf]
    return total


def fit_trees(
    names: Sequence[str], matrix: Floats, counts: Floats, expected: Floats
) -> tuple[Tree, ...]:
    """Correct `expected` towards `counts`, a little with each tree."""
    limits = [_limits(column, counts + expected) for column in matrix.T]
    bins = [np.searchsorted(edges, column) for edges, column in zip(limits, matrix.T, strict=True)]
    failed = np.flatnonzero(counts)
    trees = []
    for _ in range(_TREES):
        leaf = np.zeros(len(counts), dtype=np.int64)
        asked: list[tuple[str, float]] = []
        for depth in range(_DEPTH):
            cells = [leaf * _BINS + column for column in bins]
            gains = np.array(
                [_gains(cell, failed, counts[failed], expected, 2**depth) for cell in cells]
            )
            column, edge = divmod(int(gains.round(9).argmax()), _BINS - 1)
            leaf = 2 * leaf + (bins[column] > edge)
            asked.append((names[column], float(limits[column][edge])))
        seen, foreseen = (np.bincount(leaf, part, 2**_DEPTH) for part in (counts, expected))
        values = _LEARNING_RATE * np.log((seen + _LEAF_PRIOR) / (foreseen + _LEAF_PRIOR))
        expected = expected * np.exp(values)[leaf]
        columns, edges = zip(*asked, strict=True)
        trees.append(Tree(columns, edges, tuple(values.tolist())))
    return tuple(trees)


def _limits(column: Floats, weight: Floats) -> Floats:
    """Bins that hold about as many failures each."""
    return np.quantile(column, np.arange(1, _BINS) / _BINS, weights=weight, method="inverted_cdf")


def _gains(cell: Ints, failed: Ints, counts: Floats, expected: Floats, leaves: int) -> Floats:
    """The gain in penalised log-likelihood from splitting every leaf after each bin."""
    seen, foreseen = (
        np.bincount(where, part, leaves * _BINS).reshape(leaves, _BINS).cumsum(axis=1)
        for where, part in ((cell[failed], counts), (cell, expected))
    )
    below = _gain(seen[:, :-1], foreseen[:, :-1])
    above = _gain(seen[:, -1:] - seen[:, :-1], foreseen[:, -1:] - foreseen[:, :-1])
    return np.asarray((below + above).sum(axis=0))


def _gain(seen: Floats, foreseen: Floats) -> Floats:
    return (seen + _LEAF_PRIOR) * np.log((seen + _LEAF_PRIOR) / (foreseen + _LEAF_PRIOR)) - (
        seen - foreseen
    )

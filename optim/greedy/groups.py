"""Ranking, and sums and maxima along groups of neighbours, in long flat arrays."""

from typing import NamedTuple, Self

import numpy as np

from optim.arrays import Bools, Floats, Ints

_DIGIT = 16  # bits: numpy sorts these by counting, and wider ones by comparing


def ranked(merit: Floats, within: Ints | None = None) -> Ints:
    """The order of `np.lexsort((-merit, within))`, several times sooner. `within` is from 0 up."""
    order = np.argsort(-merit)
    in_order = merit[order]
    if (tied := in_order[1:] == in_order[:-1]).any():
        rank = np.r_[0, np.cumsum(~tied)]
        order = np.sort(rank * len(order) + order) % len(order)
    if within is not None:
        for shift in range(0, int(within.max(initial=0)).bit_length(), _DIGIT):
            order = order[np.argsort((within[order] >> shift).astype(np.uint16), kind="stable")]
    return order


class Groups(NamedTuple):
    """Where each group `starts`, and by entry, the `number` of its group."""

    starts: Ints
    number: Ints

    @classmethod
    def of(cls, keys: Ints) -> Self:
        """Equal `keys` must lie together."""
        is_first = np.ones(len(keys), dtype=bool)
        is_first[1:] = keys[1:] != keys[:-1]
        return cls(np.flatnonzero(is_first), np.cumsum(is_first) - 1)

    def running(self, values: Floats | Bools) -> Floats:
        """Sums from the start of each group, along the last axis."""
        total = values.cumsum(axis=-1)
        before = total.take(self.starts, axis=-1) - values.take(self.starts, axis=-1)
        total -= before.take(self.number, axis=-1)
        return total

    def first_best(self, values: Floats) -> Ints:
        """By group, the first entry that has its highest value."""
        best = np.full(len(self.starts), -np.inf)
        np.maximum.at(best, self.number, values)
        places = np.flatnonzero(values == best[self.number])
        return places[Groups.of(self.number[places]).starts]

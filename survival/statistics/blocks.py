"""A tall matrix in which each group of rows uses only some of the columns."""

from typing import NamedTuple, Self

import numpy as np

from survival.arrays import Floats, Ints

_ROWS_AT_A_TIME = 1000  # they then stay in the processor's cache


class DesignBlock(NamedTuple):
    rows: Ints
    columns: Ints
    values: Floats


class Blocks(NamedTuple):
    """Each row is in one of the `parts`."""

    shape: tuple[int, ...]
    parts: tuple[DesignBlock, ...]

    @classmethod
    def of(cls, matrix: Floats) -> Self:
        rows, columns = map(np.arange, matrix.shape)
        return cls(matrix.shape, (DesignBlock(rows, columns, matrix),))

    def times(self, coefficients: Floats) -> Floats:
        """X·β."""
        product = np.empty(self.shape[0])
        for rows, columns, values in self.parts:
            product[rows] = values @ coefficients[columns]
        return product

    def summed(self, weights: Floats) -> Floats:
        """w·X."""
        total = np.zeros(self.shape[1])
        for rows, columns, values in self.parts:
            total[columns] += weights[rows] @ values
        return total

    def gram(self, weights: Floats) -> Floats:
        """Xᵀ·diag(w)·X."""
        total = np.zeros((self.shape[1], self.shape[1]))
        for rows, columns, values in self.parts:
            roots, own = np.sqrt(weights[rows, None]), np.zeros((len(columns), len(columns)))
            for first in range(0, len(rows), _ROWS_AT_A_TIME):
                some = slice(first, first + _ROWS_AT_A_TIME)
                rooted = values[some] * roots[some]
                own += rooted.T @ rooted
            total[np.ix_(columns, columns)] += own
        return total

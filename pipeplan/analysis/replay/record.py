"""What really happened to each pipe. Only the scoring sees it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from optim.arrays import Floats, Ints
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.inventory.failures import DAY
from survival.arrays import Dates, calendar_year, new_year


@dataclass(frozen=True)
class Record:
    """`inventory` holds all the records. Results are by (one of `ids`, one of `years`)."""

    inventory: Inventory

    def failures(self, ids: pd.Series, years: range) -> Ints:
        year = calendar_year(self.inventory.failure_date) - years.start
        inside = (year >= 0) & (year < len(years))
        counts = np.zeros((len(self._ids) + 1, len(years)), dtype=np.int64)
        np.add.at(counts, (self.inventory.failure_pipe[inside], year[inside]), 1)
        return counts[self._rows(ids)]

    def logged(self, years: range) -> Floats:
        """By year alone: the part of it that the records cover."""
        edges = np.array([new_year(year) for year in range(years.start, years.stop + 1)])
        return _part_before(np.array(self.inventory.records.end), edges)

    def watched(self, ids: pd.Series, years: range) -> Floats:
        """The part of the year that the records cover, and in which the pipe was in the ground."""
        edges = np.array([new_year(year) for year in range(years.start, years.stop + 1)])
        in_ground = _part_before(self.removed(ids)[:, None] + DAY, edges)
        return np.fmin(in_ground, self.logged(years)) * (self._rows(ids)[:, None] >= 0)

    def removed(self, ids: pd.Series) -> Dates:
        days = self.inventory.pipes["removed"].to_numpy().astype("datetime64[D]")
        return np.append(days, np.datetime64("NaT"))[self._rows(ids)]

    @cached_property
    def _ids(self) -> pd.Index:
        return pd.Index(self.inventory.pipes["id"], dtype=object)

    def _rows(self, ids: pd.Series) -> Ints:
        """-1, and so the blank last row, for a pipe that today's cleaning drops."""
        return self._ids.get_indexer(pd.Index(ids, dtype=object))


def _part_before(day: Dates, edges: Dates) -> Floats:
    """Of each span between `edges`; NaN where there is no `day`."""
    return np.asarray(((day - edges[:-1]) / np.diff(edges)).clip(0, 1))

"""Failures logged under old ids, handed down from one export to the next."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeplan.reading.inventory.failures import Log
from pipeplan.reading.values.words import match_ids
from survival.arrays import Bools, Dates


@dataclass(frozen=True)
class IdSuccession:
    """Who takes over the failures logged under one id before `until`.

    successors: metres by id in the next export.
    removed: the id and metres of the part that was removed, if any.
    """

    successors: Mapping[str, float]
    removed: tuple[str, float] | None
    until: np.datetime64


@dataclass
class Lineage:
    """`ids` is each failure's pipe so far, or "". Those `settled` are on a removed pipe."""

    ids: np.ndarray
    dates: Dates
    settled: Bools
    shared: Bools

    @classmethod
    def of(cls, log: Log | None, known: Iterable[str]) -> "Lineage":
        names = pd.Series(list(dict.fromkeys(known)), dtype=object)
        ids, dates = np.empty(0, dtype=object), np.empty(0, "datetime64[D]")
        if log is not None and log.id_column in log.table:
            found = match_ids(names, log.table.text(log.id_column))
            ids, dates = np.where(found >= 0, names.to_numpy()[found], ""), log.dates
        return cls(ids, dates, np.zeros(len(ids), bool), np.zeros(len(ids), bool))

    def names_before(self, ids: Iterable[str], day: np.datetime64) -> bool:
        return bool((pd.Index(self.ids).isin(list(ids)) & (self.dates <= day)).any())

    def hand_down(self, successions: Mapping[str, IdSuccession]) -> None:
        """Several successors take them in order of date, each when it is furthest behind its share.

        So no failure's pipe depends on a later failure, or on the order of the rows.
        """
        concerned = np.flatnonzero(pd.Index(self.ids).isin(list(successions)) & ~self.settled)
        days: dict[str, dict[np.datetime64, str]] = defaultdict(dict)
        for row in concerned[np.argsort(self.dates[concerned], kind="stable")]:
            succession, day, given = (
                successions[self.ids[row]],
                self.dates[row],
                days[self.ids[row]],
            )
            if not day < succession.until:
                continue
            metres = {**succession.successors, **dict(filter(None, [succession.removed]))}
            had = list(given.values())
            successor = max(sorted(metres), key=lambda one: metres[one] / (had.count(one) + 0.5))
            self.ids[row] = given.setdefault(day, successor)  # one logged twice must stay a repeat
            self.settled[row] = self.ids[row] not in succession.successors
            self.shared[row] |= len(metres) > 1

    def last_failures(self, ids: pd.Series) -> Dates:
        dates = pd.Series(self.dates[self.settled]).groupby(self.ids[self.settled]).max()
        return dates.reindex(ids).to_numpy().astype("datetime64[D]")

"""The entries of a programme that came back, as a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from optim.arrays import Ints
from optim.model.problem import DEFERRED
from pipeplan.errors import InputError, suggest
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.programme.listing import RENEW, ListedWork, Listing


class Dated(NamedTuple):
    """Positions among the pipes in service, each with its programme year and its action."""

    pipes: Ints
    plan: Ints
    action: Ints


@dataclass(frozen=True)
class Calendar:
    """The programme's pipes, its number of years, and its actions besides renewal."""

    inventory: Inventory
    years: int
    actions: Sequence[str] = ()

    def of(self, entries: Mapping[str, ListedWork]) -> Dated:
        """What is struck out, or put off beyond the programme, is `DEFERRED`."""
        pipes = self._ids.get_indexer(list(entries)).tolist()
        rows = [
            (pipe, *self._work(name, entry, pipe))
            for pipe, (name, entry) in zip(pipes, entries.items(), strict=True)
            if entry.work or pipe >= 0
        ]
        return Dated(*np.array(rows, dtype=np.int64).reshape(-1, 3).T)

    def notes(self, entries: Mapping[str, ListedWork]) -> list[str]:
        last = self.inventory.start_year + self.years - 1
        late = [entry for entry in entries.values() if entry.work and entry.work.year > last]
        return [
            tr(
                "{place}: the year falls after the programme ends in {last}, so it is left out.",
                place=entry.place,
                last=last,
            )
            for entry in dict.fromkeys(late)
        ]

    def _work(self, name: str, entry: ListedWork, pipe: int) -> tuple[int, int]:
        start, known = self.inventory.start_year, [RENEW, *self.actions]
        if entry.work is None:
            return DEFERRED, 0
        year, action = entry.work
        if pipe < 0:
            raise InputError(
                tr(
                    '{place}: no pipe in service has the id "{id}". Correct or delete it.',
                    place=entry.place,
                    id=name,
                )
            )
        if year < start:
            raise InputError(
                tr(
                    "{place}: {year} is before the programme starts, in {start}. Give a later "
                    "year. If this is last round's programme, name it in replan.previous instead.",
                    place=entry.place,
                    year=year,
                    start=start,
                )
            )
        folded = [one.casefold() for one in known]
        if action.casefold() not in folded:
            raise InputError(
                tr(
                    '{place}: the case has no action "{action}". {hint}',
                    place=entry.place,
                    action=action,
                    hint=suggest(action, known),
                )
            )
        number = known.index(action) if action in known else folded.index(action.casefold())
        return year - start if year < start + self.years else DEFERRED, number

    @cached_property
    def _ids(self) -> pd.Index:
        return pd.Index(self.inventory.active["id"])


def held_edits(listing: Listing, path: Path) -> dict[str, ListedWork]:
    """By pipe id: the file's edits, and those of earlier rounds that it still holds."""
    if listing.issued is None:
        raise InputError(
            tr(
                "{file} keeps no record of the plan as issued, so its edits cannot be told from "
                "the rest. Edit a copy of the programme.xlsx that pipeplan run writes, and keep "
                "all its sheets.",
                file=path.name,
            )
        )
    earlier = {
        pipe: listing.entries.get(pipe, listing.issued[pipe]) for pipe in sorted(listing.held)
    }
    return earlier | listing.edits(listing.issued)

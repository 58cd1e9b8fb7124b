"""The pipes that a rule's `where` means."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from optim.arrays import Bools
from pipeplan.case.selection import Range, Where
from pipeplan.errors import CaseError, suggest
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.values.names import NameMatch, Unmatched, match_names
from pipeplan.remarks import Remarks


@dataclass(frozen=True)
class Selector:
    """Finds the pipes in service that a `where` means. `remarks` tell what looks amiss."""

    inventory: Inventory
    notes: list[str] = field(default_factory=list)
    alerts: list[str] = field(default_factory=list)

    @property
    def remarks(self) -> Remarks:
        return Remarks.of(self.notes, alerts=self.alerts)

    def __call__(self, key: str, where: Where, *, optional: bool = False) -> Bools:
        """With `optional`, no name need match."""
        chosen = np.ones(len(self.inventory.pipes), dtype=bool)
        for name, wanted in where.items():
            chosen &= self._matches(f"{key}.where.{name}", name, wanted, optional)
        chosen = chosen[self.inventory.in_service]
        if not chosen.any() and not optional:
            self.alerts.append(tr("{key} matches no pipe in service.", key=key))
        return chosen

    def _matches(
        self, key: str, name: str, wanted: Range | tuple[str, ...], optional: bool
    ) -> Bools:
        column = self._column(key, name)
        is_number = pd.api.types.is_numeric_dtype(column)
        if isinstance(wanted, Range):
            if not is_number and name not in self.inventory.table:
                raise CaseError(
                    tr("{key}: {column} is text. List its values instead.", key=key, column=name)
                )
            numbers = column.to_numpy() if is_number else self.inventory.table.numbers(name)
            least = -np.inf if wanted.min is None else wanted.min
            return (numbers >= least) & (numbers <= (np.inf if wanted.max is None else wanted.max))
        if is_number:
            found = _match_numbers(column, wanted)
        else:
            found = match_names(column, wanted, unique=name == "id")
        sentences = [absent.sentence(key, name) for absent in found.unmatched]
        if sentences and not optional and (name == "id" or not found.rows.any()):
            raise CaseError(*sentences)
        self.alerts.extend(sentences)
        if name == "material":
            self._note_kin(key, found.rows)
        return found.rows

    def _note_kin(self, key: str, matches: Bools) -> None:
        pipes = self.inventory.pipes
        families = set(pipes["family"][matches]) - {"unknown", "other"}
        if kin := sorted(set(pipes["material"][pipes["family"].isin(families) & ~matches])):
            self.notes.append(
                tr(
                    "{key} leaves out {materials}, of the same family. To take them in, list them "
                    "or select by family.",
                    key=key,
                    materials=", ".join(kin),
                )
            )

    def _column(self, key: str, name: str) -> pd.Series:
        pipes, table = self.inventory.pipes, self.inventory.table
        if name in pipes:
            is_date = pd.api.types.is_datetime64_any_dtype(pipes[name])
            return pipes[name].dt.year if is_date else pipes[name]
        if name in table:
            return table.text(name)
        hint = suggest(name, [*pipes, *table.cells])
        raise CaseError(tr("{key}: the pipes have no such column. {hint}", key=key, hint=hint))


def _match_numbers(column: pd.Series, wanted: tuple[str, ...]) -> NameMatch:
    numbers = pd.to_numeric(pd.Series(wanted, dtype=object), errors="coerce")
    held = column.dropna().unique().astype(float)
    unmatched = tuple(
        Unmatched(name, f"{held[abs(held - number).argmin()]:g}" if len(held) else None)
        for name, number in zip(wanted, numbers, strict=True)
        if number not in held
    )
    return NameMatch(column.isin(numbers.dropna()).to_numpy(), unmatched)

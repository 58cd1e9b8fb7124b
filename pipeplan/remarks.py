"""What each stage has to tell the planner besides its result."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pandas as pd


class DataIssue(NamedTuple):
    """A row that was dropped or changed. Rows count as in a spreadsheet, from the header's 1;
    a DataFrame's from 0, as `iloc` does.

    `sheet` is empty unless several sheets of the file are stacked.
    """

    file: str
    row: int
    id: str
    problem: str
    action: str
    sheet: str = ""


class FileRead(NamedTuple):
    """A file, and the hash of the content that was read, whatever has become of it since."""

    path: Path
    sha256: str


@dataclass(frozen=True)
class Remarks:
    """Assumptions and warnings in sentences, rows dropped or changed, and the files read.

    `alerts` are those of the notes that must be read before any result.
    `reads` has the hashes of the `inputs`: several for a file that changed between two readings.
    """

    notes: tuple[str, ...] = ()
    issues: tuple[DataIssue, ...] = ()
    inputs: tuple[Path, ...] = ()
    alerts: tuple[str, ...] = ()
    reads: tuple[FileRead, ...] = ()

    @classmethod
    def of(
        cls,
        notes: Iterable[str] = (),
        issues: Iterable[DataIssue] = (),
        inputs: Iterable[Path] = (),
        alerts: Iterable[str] = (),
        reads: Iterable[FileRead] = (),
    ) -> "Remarks":
        """Remarks with repeats removed."""
        urgent = tuple(dict.fromkeys(alerts))
        every = tuple(dict.fromkeys([*urgent, *notes]))
        read = tuple(dict.fromkeys(reads))
        files = tuple(dict.fromkeys([*inputs, *(one.path for one in read)]))
        return cls(every, tuple(dict.fromkeys(issues)), files, urgent, read)

    @property
    def files(self) -> "Remarks":
        """The files read, and nothing else."""
        return Remarks(inputs=self.inputs, reads=self.reads)

    def __add__(self, other: "Remarks") -> "Remarks":
        return Remarks.of(
            self.notes + other.notes,
            self.issues + other.issues,
            self.inputs + other.inputs,
            self.alerts + other.alerts,
            self.reads + other.reads,
        )

    def issue_table(self) -> pd.DataFrame:
        """It has a `sheet` column only if a row needs it."""
        table = pd.DataFrame(self.issues, columns=DataIssue._fields)
        table = table.sort_values(["file", "sheet", "row"], kind="stable", ignore_index=True)
        return table if (table["sheet"] != "").any() else table.drop(columns="sheet")

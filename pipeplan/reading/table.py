"""A user's table, held as text, whose columns are converted on request."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from pipeplan.case.tables import TableFile
from pipeplan.errors import InputError, suggest
from pipeplan.remarks import DataIssue, Remarks
from survival.arrays import Bools, Dates, Floats

_ROWS_SHOWN = 5
_YEAR = r"^(-?\d{1,4})(?:\.0*)?$"
_YEAR_FIRST = r"^(\d{4})[-/](\d{1,2})[-/](\d{1,2})(?:[ T].*)?$"


@dataclass(frozen=True)
class Table:
    """`cells` is indexed by row number as a spreadsheet shows it. An empty cell is ""."""

    path: Path
    cells: pd.DataFrame
    section: TableFile = field(default_factory=TableFile)
    remarks: Remarks = field(default_factory=Remarks)
    """What reading assumed or skipped, and the files read. Add them to the stage's own."""

    def __len__(self) -> int:
        return len(self.cells)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def take(self, rows: Bools) -> Self:
        return replace(self, cells=self.cells[rows])

    def require(self, columns: Mapping[str, str]) -> None:
        """Fail unless each column exists. They are keyed by the case key that names them."""
        problems = [
            f'{self.path.name} has no column "{column}". {suggest(column, self.cells.columns)} '
            f"Name the column in {key}."
            for key, column in columns.items()
            if column not in self
        ]
        if problems:
            raise InputError(*problems)

    def text(self, column: str) -> pd.Series:
        return self.cells[column]

    def numbers(self, column: str) -> Floats:
        """NaN where empty."""
        text = self.text(column)
        numbers = pd.to_numeric(text, errors="coerce").to_numpy(dtype=float)
        bad = ~np.isfinite(numbers) & (text != "").to_numpy()
        self.reject(bad, column, "is not a number", "Write it like 12.5, with no unit.")
        return numbers

    def dates(self, column: str) -> Dates:
        """NaT where empty. A bare year means 1 January, and a time of day is ignored."""
        codes, distinct = pd.factorize(self.text(column))
        text = pd.Series(distinct, dtype=object)
        parts = text.str.extract(_YEAR_FIRST).astype(float)
        parts[0] = parts[0].fillna(text.str.extract(_YEAR)[0].astype(float))
        year, month, day = parts.fillna({0: 0, 1: 1, 2: 1}).to_numpy(dtype=int).T
        first = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        dates = first.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
        real = parts[0].notna().to_numpy() & (dates.astype("datetime64[M]") == first)
        real &= (month >= 1) & (month <= 12)
        bad = ~real & (text != "").to_numpy()
        self.reject(bad[codes], column, "is not a date", "Write it like 1987-06-30, or 1987.")
        return np.where(real, dates, np.datetime64("NaT"))[codes]

    def holds_numbers(self, column: str) -> bool:
        """Whether most filled cells are numbers, so that the others are mistakes."""
        text = self.text(column)
        return bool(pd.to_numeric(text[text != ""], errors="coerce").notna().mean() > 0.5)

    def reject(self, bad: Bools, column: str, problem: str, remedy: str) -> None:
        """Fail if any row is `bad`, quoting the first few."""
        values = self.text(column)[bad]
        problems = [
            f'{self.path.name} row {row}: {column} "{value}" {problem}. {remedy}'
            for row, value in values.head(_ROWS_SHOWN).items()
        ]
        if len(values) > _ROWS_SHOWN:
            problems.append(f"{self.path.name}: and {len(values) - _ROWS_SHOWN:,} more such rows.")
        if problems:
            raise InputError(*problems)

    def issues(
        self, rows: Bools, id_column: str, problem: str, action: str | Sequence[str]
    ) -> list[DataIssue]:
        """One entry for each of `rows`, with one action for all or one for each."""
        ids = self.text(id_column)[rows]
        actions = [action] * len(ids) if isinstance(action, str) else action
        return [
            DataIssue(self.path.name, row, name, problem, done)
            for (row, name), done in zip(ids.items(), actions, strict=True)
        ]

    def keeping(
        self, keep: Mapping[str, Sequence[str]], section: str, id_column: str
    ) -> tuple[Self, list[DataIssue]]:
        """The rows that pass a section's `keep`, and an entry for each that does not."""
        table, issues = self, []
        for column, values in keep.items():
            self.require({f"{section}.keep": column})
            if len(self) and not self.text(column).isin(values).any():
                hint = suggest(values[0] if values else "", self.text(column).unique())
                raise InputError(
                    f"{self.path.name}: no row has a {column} that {section}.keep lists. {hint}"
                )
            kept = table.text(column).isin(values).to_numpy()
            issues += table.issues(~kept, id_column, f"{column} not in {section}.keep", "dropped")
            table = table.take(kept)
        return table, issues


def read_table(path: Path, section: TableFile | None = None) -> Table:
    """Read a comma-separated UTF-8 file with a header row."""
    try:
        text = path.read_bytes().decode("utf-8-sig")
        header, *rows = list(csv.reader(io.StringIO(text, newline=""), strict=True)) or [[]]
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Paths start from the case file.") from None
    except (UnicodeDecodeError, csv.Error) as error:
        raise InputError(f"{path.name} is not UTF-8 CSV ({error}). Save it as such.") from None
    header = [name.strip() for name in header]
    if not any(header):
        raise InputError(f"{path.name} row 1 is empty. It must name the columns.")
    if repeated := sorted({name for name in header if name and header.count(name) > 1}):
        raise InputError(f'{path.name} has two columns named "{repeated[0]}". Rename one.')

    numbered = {number: row for number, row in enumerate(rows, start=2) if any(row)}
    for number, row in numbered.items():
        if len(row) != len(header):
            raise InputError(
                f"{path.name} row {number} has {len(row)} cells under {len(header)} headers. "
                "Put quotes around any value that holds a comma."
            )
    stripped = [[cell.strip() for cell in row] for row in numbered.values()]
    cells = pd.DataFrame(stripped, index=list(numbered), columns=header, dtype=object)
    return Table(path, cells, section or TableFile(), Remarks.of(inputs=[path]))

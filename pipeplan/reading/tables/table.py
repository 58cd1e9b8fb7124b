"""A user's table, held as text, whose columns are converted on request."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from pipeplan.case.sections.tables import Dialect
from pipeplan.errors import InputError, suggest
from pipeplan.frame_path import name_only
from pipeplan.language import tr
from pipeplan.reading.tables.faults import Faults
from pipeplan.reading.tables.files.grid import PART_ROWS, Grid, Part
from pipeplan.reading.tables.hashing import read_and_hash
from pipeplan.reading.tables.sheets import files_behind, read_sheets
from pipeplan.reading.tables.stacking import by_part, stack, swapped_rows
from pipeplan.reading.values.cells import among
from pipeplan.reading.values.dates import DAYS_TO_1904, ParsedDates, parse_dates
from pipeplan.reading.values.numbers import Numbers, is_number, marks_shown, parse_numbers
from pipeplan.reading.values.periods import parse_periods
from pipeplan.reading.values.swapped import swapped_back
from pipeplan.reading.values.words import UNKNOWNS, fold
from pipeplan.remarks import DataIssue, FileRead, Remarks
from survival.arrays import Bools, Dates, Floats, Ints


@dataclass(frozen=True)
class Table:
    """`cells` is indexed by row number as a spreadsheet shows it. An empty cell is "".

    A column is found whatever its case, accents and punctuation.

    remarks: what reading assumed or skipped, and the files read. Add them to the stage's own.
    shapes, crs: a GIS file's geometries, by row, and the reference system it names.
    joined: for each column from a side table, that table, row for row with this one.
    faults: if given, bad cells are listed there and read as empty, instead of raising.
    stacked: the sheets or files that it is made of. See `PART_ROWS` for their rows' numbers.
    captions, from_1904: as in `Grid`.
    """

    path: Path
    cells: pd.DataFrame
    section: Dialect = field(default_factory=Dialect)
    remarks: Remarks = field(default_factory=Remarks)
    typed: frozenset[str] = frozenset()
    separator: str = ","
    shapes: np.ndarray | None = None
    crs: str | None = None
    joined: Mapping[str, "Table"] = field(default_factory=dict)
    faults: Faults | None = None
    shortens_names: bool = False
    stacked: tuple[Part, ...] = ()
    captions: tuple[str, ...] = ()
    from_1904: tuple[int, ...] = ()

    @property
    def parts(self) -> tuple[Part, ...]:
        return self.stacked or (Part(self.path.name),)

    def __len__(self) -> int:
        return len(self.cells)

    def __contains__(self, column: object) -> bool:
        return isinstance(column, str) and bool(self._named(column))

    def _named(self, column: str) -> list[str]:
        if column in self.cells:
            return [column]
        wanted = {fold(column), fold(column[:10]) if self.shortens_names else ""}
        return [name for name in self.cells if fold(name) in wanted - {""}]

    def name(self, column: str) -> str:
        """The file's own spelling of a column."""
        names = self._named(column)
        if not names:
            hint = suggest(column, self.cells.columns)
            raise InputError(
                tr(
                    '{file} has no column "{column}". {hint}',
                    file=self.path.name,
                    column=column,
                    hint=hint,
                )
            )
        twins = [name for name in (*names[1:], f"{names[0]} (again)") if name in self.cells]
        if any(not self.cells[twin].equals(self.cells[names[0]]) for twin in twins):
            raise InputError(
                tr(
                    '{file} has two columns named "{column}". Rename one.',
                    file=self.path.name,
                    column=column,
                )
            )
        return names[0]

    def take(self, rows: Bools | Ints) -> Self:
        if rows.dtype == bool and rows.all():
            return self
        return replace(
            self,
            cells=self.cells.iloc[rows],
            shapes=None if self.shapes is None else self.shapes[rows],
            joined={name: side.take(rows) for name, side in self.joined.items()},
        )

    def require(self, columns: Mapping[str, str]) -> None:
        """Fail unless each column exists. They are keyed by the case key that names them."""
        problems = [
            tr(
                '{file} has no column "{column}". {hint} Name the column in {key}.',
                file=self.path.name,
                column=column,
                hint=suggest(column, self.cells.columns),
                key=key,
            )
            for key, column in columns.items()
            if column not in self
        ]
        if problems:
            raise InputError(*problems)

    def text(self, column: str) -> pd.Series:
        return self.cells[self.name(column)]

    def source(self, column: str) -> "Table":
        """The table that a column was read from: this one, or a side table."""
        return self.joined.get(self.name(column), self)

    def numbers(self, column: str, text: pd.Series | None = None) -> Floats:
        """NaN where empty. `text` stands in for the cells, say with their units cut off."""
        table = self.source(column)
        found, key = table._numbers(column, text), table.section.key("decimal")
        mark = table.section.decimal
        remedy = tr(
            "Write it like 12{mark}5, with one decimal mark in the column ({key}).",
            mark=mark or ".",
            key=key,
        )
        self.reject(found.bad, column, tr("is not a number"), remedy)
        remedy = tr('Set {key} to the decimal mark, "." or ",".', key=key)
        self.reject(found.two_way, column, tr("may hold decimals or thousands"), remedy, shown=1)
        return found.values

    def _numbers(self, column: str, text: pd.Series | None = None) -> Numbers:
        text = self.text(column) if text is None else text

        def usual_mark() -> str | None:
            if self.separator == "," and "," not in "".join(text):
                # No program writes both 800 and 1.250 unless the point marks thousands.
                mixed = text.str.fullmatch(r"\d+").any() and text.str.contains(r"\.\d\d0$").any()
                return None if mixed else "."
            return self._usual_mark

        typed, mark = self.name(column) in self.typed, self.section.decimal
        return by_part(partial(parse_numbers, mark=mark, usual_mark=usual_mark, typed=typed), text)

    @cached_property
    def _usual_mark(self) -> str | None:
        """The decimal mark, if the file's columns of numbers all agree on one."""
        marks: set[str] = set()
        for name in self.cells.columns.difference([*self.joined, *self.typed]):
            cells = [c for c in self.cells[name].iloc[:2000].unique() if c.lower() not in UNKNOWNS]
            if all(map(is_number, cells)):
                marks.update(marks_shown(cells))
        return marks.pop() if len(marks) == 1 else None

    def holds_numbers(self, column: str) -> bool:
        """Whether most filled cells are numbers, so that the others are mistakes."""
        found = self.source(column)._numbers(column)
        return bool(np.isfinite(found.values).sum() > found.bad.sum())

    def dates(self, column: str) -> Dates:
        """NaT where empty. A bare year means 1 January, and a time of day is ignored."""
        return self.parsed_dates(column).values

    def parsed_dates(
        self, column: str, century_from: int | None = None, *, worded: bool = False
    ) -> ParsedDates:
        """`century_from` is the first year that two digits may mean, unless the case says.

        With `worded`, a period such as "before 1950" is no fault, and is read as NaT.
        """
        dialect, text = self.source(column).section, self.text(column)
        first = dialect.century_from or century_from
        found = by_part(partial(parse_dates, order=dialect.date_order, century_from=first), text)
        if parts := (source := self.source(column)).from_1904:
            is_serial = text.str.fullmatch(r"\d{1,5}([.,]\d+)?").to_numpy() & ~found.year_only
            is_serial &= np.isin(source.cells.index // PART_ROWS, parts)
            found.values[is_serial] += DAYS_TO_1904
        if worded and found.bad.any():
            periods = np.flatnonzero(found.bad)[~np.isnan(parse_periods(text[found.bad])[:, 0])]
            found.bad[periods] = found.no_century[periods] = False
        if dialect.swapped_dates:
            rows = swapped_rows(text, found, evident=False)
            found.values[rows] = swapped_back(found.values[rows])
        elif dialect.swapped_dates is None:
            remedy = tr(
                "Every date cell has a day of 12 or less, and no date left as text has: a "
                "spreadsheet has probably swapped days and months. Set {key} to true to swap them "
                "back, or to false.",
                key=dialect.key("swapped_dates"),
            )
            rows = swapped_rows(text, found, evident=True)
            self.reject(
                rows, column, tr("seems to have its day and month swapped"), remedy, shown=1
            )
        order, century = dialect.key("date_order"), dialect.key("century_from")
        remedy = tr(
            "Write it like 1987-06-30 or 1987, or in the order of the others ({order}).",
            order=order,
        )
        self.reject(found.bad, column, tr("is not a date"), remedy)
        remedy = tr('Set {order} to "day_first" or "month_first".', order=order)
        self.reject(found.two_way, column, tr("may be day first or month first"), remedy, shown=1)
        remedy = tr(
            "Export four-digit years, or set {century} to the earliest year, such as 1930.",
            century=century,
        )
        self.reject(found.no_century, column, tr("has no century"), remedy, shown=1)
        return found

    def reject(self, bad: Bools, column: str, problem: str, remedy: str, shown: int = 5) -> None:
        """Fail if any row is `bad`, quoting the first few."""
        if not bad.any():
            return
        table = self.source(column)
        faults = self.faults or Faults()
        faults.add(table.parts, table.text(column)[bad], problem, remedy, shown)
        if self.faults is None:
            raise InputError(*faults.messages)

    def issues(
        self, rows: Bools, id_column: str, problem: str, action: str | Sequence[str]
    ) -> list[DataIssue]:
        """One entry for each of `rows`, with one action for all or one for each."""
        ids = (
            self.text(id_column)[rows]
            if id_column in self
            else pd.Series("", self.cells.index[rows])
        )
        actions = [action] * len(ids) if isinstance(action, str) else action
        parts, entries = self.parts, []
        for index, name, done in zip(ids.index.tolist(), ids.tolist(), actions, strict=True):
            file, sheet, _ = parts[index // PART_ROWS]
            entries.append(DataIssue(file, index % PART_ROWS, name, problem, done, sheet))
        return entries

    def keeping(
        self, keep: Mapping[str, Sequence[str]], section: str, id_column: str
    ) -> tuple[Self, list[DataIssue]]:
        """The rows that pass a section's `keep` and `drop`, and an entry for each of the others."""
        kept, issues = np.ones(len(self), dtype=bool), []
        for column, values in keep.items():
            self.require({f"{section}.keep": column})
            passes = among(self.text(column), values)
            if len(self) and not passes.any():
                hint = suggest(values[0] if values else "", self.text(column).unique())
                raise InputError(
                    tr(
                        "{file}: no row has a {column} that {section}.keep lists. {hint}",
                        file=self.path.name,
                        column=column,
                        section=section,
                        hint=hint,
                    )
                )
            problem = tr("{column} not in {section}.keep", column=column, section=section)
            issues += self.issues(kept & ~passes, id_column, problem, tr("dropped"))
            kept &= passes
        for column, values in getattr(self.section, "drop", {}).items():
            self.require({f"{section}.drop": column})
            out = kept & among(self.text(column), values)
            issues += self.issues(
                out,
                id_column,
                tr("{column} in {section}.drop", column=column, section=section),
                tr("dropped"),
            )
            kept &= ~out
        return self.take(kept), issues


def read_table(path: Path | Sequence[Path], section: Dialect | None = None) -> Table:
    """Read a text file, a workbook or a GIS layer, or stack several.

    `section` settles what the files leave open.
    """
    paths, section = [path] if isinstance(path, Path) else path, section or Dialect()
    grid, reads = read_and_hash(
        (file for path in paths for file in files_behind(path)),
        lambda: stack(paths[0], read_sheets(paths, section), section),
    )
    return as_table(paths, grid, section, reads)


def as_table(
    paths: Sequence[Path], grid: Grid, section: Dialect, reads: Sequence[FileRead] = ()
) -> Table:
    inputs = [*map(name_only, paths), *grid.companions]
    table = Table(
        inputs[0],
        grid.cells,
        section,
        Remarks.of(
            grid.notes, grid.issues, inputs, grid.alerts, (r for r in reads if r.path in inputs)
        ),
        grid.typed,
        grid.separator,
        grid.shapes,
        section.crs or grid.crs,
        shortens_names=grid.shortens_names,
        stacked=grid.parts,
        captions=grid.captions,
        from_1904=grid.from_1904,
    )
    for column, values in section.missing.items():
        table.require({section.key("missing"): column})
        table.cells.loc[among(table.text(column), values), table.name(column)] = ""
    return table

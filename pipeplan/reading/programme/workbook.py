"""`programme.xlsx` as the planner left it. Jobs are edited on one sheet, and pipes on a year's."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from pipeplan.errors import InputError, suggest
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.programme import labels
from pipeplan.reading.programme.listing import RENEW, Entry, Listing, Work, read_plain
from pipeplan.reading.programme.sheets import Row, read_sheets
from pipeplan.reading.values.names import name_key
from pipeplan.reading.values.words import match_ids

_YEAR = re.compile(r"(?:1[89]|2\d)\d\d")


def read_programme(path: Path, inventory: Inventory) -> Listing:
    """A workbook that pipeplan wrote, or any table with `id` and `year`."""
    is_workbook = path.suffix.lower() in (".xlsx", ".xlsm") and path.is_file()
    sheets = read_sheets(path) if is_workbook else {}
    years = {int(name): rows for name, rows in sheets.items() if _YEAR.fullmatch(name)}
    record = sheets.get(labels.RECORD_SHEET)
    if record is None and all(rows is None for rows in years.values()):
        return read_plain(path, inventory)
    for name, rows in sheets.items():
        is_read = _YEAR.fullmatch(name) or (name == labels.JOBS_SHEET and record is not None)
        if is_read and rows is None:
            raise InputError(
                f"{path.name}, sheet {name}, has no header. Copy back its row of headings, with "
                f'"{labels.JOB}" or "{labels.PIPE}", or delete the sheet.'
            )
    issued = {
        row.cells[labels.PIPE]: _entry(row) for row in record or () if labels.PIPE in row.cells
    }
    reader = _Reader(path.name, inventory, issued, strict=record is not None)
    by_pipe = reader.year_sheets({year: rows or [] for year, rows in years.items()})
    if record is None:
        note = (
            f"{path.name} has no record of the plan as issued, so only its years' sheets are read."
        )
        return Listing(by_pipe, notes=(note,))
    jobs = sheets.get(labels.JOBS_SHEET)
    by_job = {} if jobs is None else reader.jobs_sheet(jobs)
    held = frozenset(
        row.cells.get(labels.PIPE, "") for row in record if labels.HELD in row.cells
    ).intersection(issued)
    return Listing(reader.merged(by_job, by_pipe if years else issued), issued, held)


def _entry(row: Row, sheet_year: int | None = None, action: str = RENEW) -> Entry:
    """A row that is struck through, or has no year, lists no work."""
    year, work = row.cells.get(labels.YEAR, str(sheet_year or "")), None
    if year and not row.struck:
        if not _YEAR.fullmatch(year):
            raise row.error(
                f'"{year}" is not a year. Give one, or empty the cell to strike it out.'
            )
        work = Work(int(year), row.cells.get(labels.ACTION, action))
    return Entry(work, row.cells.get(labels.JOB, ""), row.file, row.number)


@dataclass(frozen=True)
class _Reader:
    """If `strict`, a pipe that is neither in service nor in the record is an error."""

    file: str
    inventory: Inventory
    issued: Mapping[str, Entry]
    strict: bool

    def year_sheets(self, years: Mapping[int, list[Row]]) -> dict[str, Entry]:
        rows = [(year, row) for year, own in years.items() for row in own if not row.struck]
        ids = self._ids([row.cells.get(labels.PIPE, "") for _, row in rows])
        entries: dict[str, Entry] = {}
        added: dict[str, Entry] = {}
        for (year, row), known in zip(rows, ids, strict=True):
            if pipe := known or ("" if self.strict else row.cells.get(labels.PIPE)):
                self._once(entries, pipe, row, _entry(row, year, self._action(pipe)))
            else:
                for pipe in self._named(row):
                    self._once(added, pipe, row, _entry(row, year))
        return entries | added

    def jobs_sheet(self, rows: list[Row]) -> dict[str, Entry]:
        """Only what differs from the plan as issued."""
        listed: dict[str, Row] = {}
        entries: dict[str, Entry] = {}
        for row in (row for row in rows if not row.struck):
            job = row.cells.get(labels.JOB, "")
            if job in self._jobs and listed.setdefault(job, row) is not row:
                raise row.error(f'"{job}" is in row {listed[job].number} too. Keep one row.')
            if job not in self._jobs and labels.YEAR not in row.cells:
                raise row.error("the added row has no year. Give it one, or delete the row.")
            for pipe in self._jobs.get(job) or self._named(row):
                entry = _entry(row, action=self._action(pipe) if job in self._jobs else RENEW)
                if job not in self._jobs or entry.work != self._was(pipe):
                    self._once(entries, pipe, row, entry)
        sheet = f"{self.file}, sheet {labels.JOBS_SHEET},"
        gone = ((job, pipe) for job, own in self._jobs.items() if job not in listed for pipe in own)
        return {pipe: Entry(None, job, sheet, 0) for job, pipe in gone} | entries

    def merged(self, by_job: Mapping[str, Entry], by_pipe: Mapping[str, Entry]) -> dict[str, Entry]:
        """An edit on either sheet counts. A pipe struck from a job that moves stays struck."""
        entries = dict(by_pipe)
        for job, pipes in self._jobs.items():
            if any(pipe in by_pipe for pipe in pipes) or not any(p in by_job for p in pipes):
                for pipe in pipes:
                    sheet = f"{self.file}, sheet {self._year(pipe)},"
                    entries.setdefault(pipe, Entry(None, job, sheet, 0))
        for pipe, entry in by_job.items():
            own = entries.get(pipe)
            if own is None or own.work == self._was(pipe):
                entries[pipe] = entry
            elif own.work and entry.work not in (None, own.work, self._was(pipe)):
                raise InputError(
                    f'{entry.place} and {own.place} give pipe "{pipe}" different years or actions. '
                    "Edit it on one sheet only, or make the two agree."
                )
        return entries

    def _once(self, entries: dict[str, Entry], pipe: str, row: Row, entry: Entry) -> None:
        earlier = entries.get(pipe)
        if earlier and earlier.work and entry.work and earlier.work != entry.work:
            raise row.error(f'pipe "{pipe}" is in {earlier.place} too. Keep one of the two rows.')
        if entry.work or not earlier:
            entries[pipe] = entry

    def _named(self, row: Row) -> list[str]:
        """The pipes of an added row. Only its first name counts, as the row may be a copy."""
        name = next(filter(None, map(row.cells.get, labels.NAMING)), None)
        if name is None:
            raise row.error(f'the row names nothing. Fill in "{labels.JOB}", or delete the row.')
        if pipes := next(filter(None, self._meanings(name)), None):
            return pipes
        choices = self.inventory.active.filter(["id", "worksite", "street"]).to_numpy().ravel()
        raise row.error(
            f'"{name}" is no job of the plan, and no pipe, worksite or street in service. '
            f"{suggest(name, dict.fromkeys([*self._jobs, *map(str, choices)]))}"
        )

    def _meanings(self, name: str) -> Iterator[list[str]]:
        pipes = self.inventory.active
        yield self._jobs.get(name, [])
        for column in pipes.filter(["worksite", "street"]):
            keys = {value: name_key(value) for value in pipes[column].unique()}
            same = pipes[column] == name
            yield pipes["id"][
                same if same.any() else pipes[column].map(keys) == name_key(name)
            ].tolist()
        for parts in ([name], re.split(r"\s*[,;]\s*", name), name.split()):
            ids = self._ids(parts)
            yield ids if all(ids) else []

    def _ids(self, written: list[str]) -> list[str]:
        """As the inventory spells them, or empty."""
        known = pd.Series([*self.inventory.active["id"], *self.issued]).drop_duplicates()
        found = match_ids(known, pd.Series(written, dtype=object))
        return [known.iloc[position] if position >= 0 else "" for position in found.tolist()]

    def _was(self, pipe: str) -> Work | None:
        return self.issued[pipe].work if pipe in self.issued else None

    def _year(self, pipe: str) -> int | None:
        return work.year if (work := self._was(pipe)) else None

    def _action(self, pipe: str) -> str:
        return work.action if (work := self._was(pipe)) else RENEW

    @cached_property
    def _jobs(self) -> dict[str, list[str]]:
        """The pipes of each job, as issued."""
        jobs = defaultdict(list)
        for pipe, entry in self.issued.items():
            if entry.work:
                jobs[entry.job].append(pipe)
        return dict(jobs)

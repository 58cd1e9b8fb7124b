"""`programme.xlsx` as the planner left it. Jobs are edited on one sheet, and pipes on a year's."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from pipeplan.errors import InputError, suggest
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.programme import labels
from pipeplan.reading.programme.listing import RENEW, ListedWork, Listing, Work, read_plain
from pipeplan.reading.programme.sheets import Row, read_sheets, sheet_of
from pipeplan.reading.tables.hashing import read_and_hash
from pipeplan.reading.values.names import name_key
from pipeplan.reading.values.words import fold, match_ids

_YEAR = re.compile(r"(?:1[89]|2\d)\d\d")


def read_programme(path: Path, inventory: Inventory) -> Listing:
    """A workbook that pipeplan wrote, in any language, or any table with `id` and `year`."""
    listing, reads = read_and_hash([path], lambda: _read(path, inventory))
    return replace(listing, reads=tuple(reads))


def _read(path: Path, inventory: Inventory) -> Listing:
    is_workbook = path.suffix.lower() in (".xlsx", ".xlsm") and path.is_file()
    sheets = read_sheets(path, set(inventory.pipes["id"])) if is_workbook else {}
    years = {int(name): rows for name, rows in sheets.items() if _YEAR.fullmatch(name)}
    wordings = [
        one for one in labels.every_wording() if sheets.get(one[labels.RECORD_SHEET]) is not None
    ]
    wording = wordings[0] if wordings else labels.wording()
    record = sheets.get(wording[labels.RECORD_SHEET])
    if record is None and all(rows is None for rows in years.values()):
        return read_plain(path, inventory)
    for name, rows in sheets.items():
        is_read = _YEAR.fullmatch(name) or (
            name == wording[labels.JOBS_SHEET] and record is not None
        )
        if is_read and rows is None:
            raise InputError(
                tr(
                    "{file}, sheet {sheet}, has no header. Copy back its row of headings, "
                    'with "{job}" or "{pipe}", or delete the sheet.',
                    file=path.name,
                    sheet=name,
                    job=wording[labels.JOB],
                    pipe=wording[labels.PIPE],
                )
            )
    issued = {
        row.cells[labels.PIPE]: _entry(row, action=row.cells.get(labels.ACTION, RENEW))
        for row in record or ()
        if labels.PIPE in row.cells
    }
    reader = _Reader(path.name, wording, inventory, issued, strict=record is not None)
    by_pipe = reader.year_sheets({year: rows or [] for year, rows in years.items()})
    if record is None:
        note = tr(
            "{file} has no record of the plan as issued, so only its years' sheets are read.",
            file=path.name,
        )
        return Listing(by_pipe, notes=(note,), details=_details(years))
    jobs = sheets.get(wording[labels.JOBS_SHEET])
    by_job = {} if jobs is None else reader.jobs_sheet(jobs)
    held = frozenset(
        row.cells.get(labels.PIPE, "") for row in record if labels.HELD in row.cells
    ).intersection(issued)
    entries = reader.merged(by_job, by_pipe if years else issued)
    return Listing(entries, issued, held, details=_details(years))


def _details(years: Mapping[int, list[Row] | None]) -> pd.DataFrame:
    rows = {row.cells.get(labels.PIPE, ""): row for own in years.values() for row in own or ()}
    figures = pd.DataFrame([row.figures for row in rows.values()], list(rows), dtype=object)
    return figures.apply(pd.to_numeric, errors="coerce").assign(
        worksite=[row.cells.get(labels.WORKSITE, "") for row in rows.values()],
        street=[row.cells.get(labels.STREET, "") for row in rows.values()],
    )


def _entry(row: Row, sheet_year: int | None = None, action: str = RENEW) -> ListedWork:
    """A row that is struck through, or has no year, lists no work. `action` is as issued."""
    year, work = row.cells.get(labels.YEAR, str(sheet_year or "")), None
    if year and not row.struck:
        if not _YEAR.fullmatch(year):
            raise row.error(
                tr(
                    '"{year}" is not a year. Give one, or empty the cell to strike it out.',
                    year=year,
                )
            )
        written = row.cells.get(labels.ACTION, action)
        work = Work(int(year), RENEW if written != action and _is_renewal(written) else written)
    return ListedWork(work, row.cells.get(labels.JOB, ""), row.file, row.number)


def _is_renewal(action: str) -> bool:
    return any(fold(action) == fold(wording[RENEW]) for wording in labels.every_wording())


@dataclass(frozen=True)
class _Reader:
    """If `strict`, a pipe that is neither in service nor in the record is an error."""

    file: str
    wording: labels.Wording
    inventory: Inventory
    issued: Mapping[str, ListedWork]
    strict: bool

    def year_sheets(self, years: Mapping[int, list[Row]]) -> dict[str, ListedWork]:
        rows = [(year, row) for year, own in years.items() for row in own if not row.struck]
        ids = self._ids([row.cells.get(labels.PIPE, "") for _, row in rows])
        entries: dict[str, ListedWork] = {}
        added: dict[str, ListedWork] = {}
        for (year, row), known in zip(rows, ids, strict=True):
            if pipe := known or ("" if self.strict else row.cells.get(labels.PIPE)):
                self._once(entries, pipe, row, _entry(row, year, self._action(pipe)))
            else:
                for pipe in self._named(row):
                    self._once(added, pipe, row, _entry(row, year))
        return entries | added

    def jobs_sheet(self, rows: list[Row]) -> dict[str, ListedWork]:
        """Only what differs from the plan as issued."""
        listed: dict[str, Row] = {}
        entries: dict[str, ListedWork] = {}
        for row in (row for row in rows if not row.struck):
            job = row.cells.get(labels.JOB, "")
            if job in self._jobs and listed.setdefault(job, row) is not row:
                raise row.error(
                    tr(
                        '"{job}" is in row {row} too. Keep one row.',
                        job=job,
                        row=listed[job].number,
                    )
                )
            if job not in self._jobs and labels.YEAR not in row.cells:
                raise row.error(tr("the added row has no year. Give it one, or delete the row."))
            for pipe in self._jobs.get(job) or self._named(row):
                entry = _entry(row, action=self._action(pipe) if job in self._jobs else RENEW)
                if job not in self._jobs or entry.work != self._was(pipe):
                    self._once(entries, pipe, row, entry)
        sheet = sheet_of(self.file, self.wording[labels.JOBS_SHEET])
        gone = ((job, pipe) for job, own in self._jobs.items() if job not in listed for pipe in own)
        return {pipe: ListedWork(None, job, sheet, 0) for job, pipe in gone} | entries

    def merged(
        self, by_job: Mapping[str, ListedWork], by_pipe: Mapping[str, ListedWork]
    ) -> dict[str, ListedWork]:
        """An edit on either sheet counts. A pipe struck from a job that moves stays struck."""
        entries = dict(by_pipe)
        for job, pipes in self._jobs.items():
            if any(pipe in by_pipe for pipe in pipes) or not any(p in by_job for p in pipes):
                for pipe in pipes:
                    sheet = sheet_of(self.file, self._year(pipe))
                    entries.setdefault(pipe, ListedWork(None, job, sheet, 0))
        for pipe, entry in by_job.items():
            own = entries.get(pipe)
            if own is None or own.work == self._was(pipe):
                entries[pipe] = entry
            elif own.work and entry.work not in (None, own.work, self._was(pipe)):
                raise InputError(
                    tr(
                        '{first} and {second} give pipe "{pipe}" different years or actions. '
                        "Edit it on one sheet only, or make the two agree.",
                        first=entry.place,
                        second=own.place,
                        pipe=pipe,
                    )
                )
        return entries

    def _once(self, entries: dict[str, ListedWork], pipe: str, row: Row, entry: ListedWork) -> None:
        earlier = entries.get(pipe)
        if earlier and earlier.work and entry.work and earlier.work != entry.work:
            raise row.error(
                tr(
                    'pipe "{pipe}" is in {place} too. Keep one of the two rows.',
                    pipe=pipe,
                    place=earlier.place,
                )
            )
        if entry.work or not earlier:
            entries[pipe] = entry

    def _named(self, row: Row) -> list[str]:
        """The pipes of an added row. Only its first name counts, as the row may be a copy."""
        name = next(filter(None, map(row.cells.get, labels.NAMING)), None)
        if name is None:
            raise row.error(
                tr(
                    'the row names nothing. Fill in "{heading}", or delete the row.',
                    heading=self.wording[labels.JOB],
                )
            )
        if pipes := next(filter(None, self._meanings(name)), None):
            return pipes
        choices = self.inventory.active.filter(["id", "worksite", "street"]).to_numpy().ravel()
        problem = tr(
            '"{name}" is no job of the plan, and no pipe, worksite or street in service.', name=name
        )
        raise row.error(
            f"{problem} {suggest(name, dict.fromkeys([*self._jobs, *map(str, choices)]))}"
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

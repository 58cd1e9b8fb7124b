"""The pipes and the failures as their files give them, before any gap is filled."""

from dataclasses import dataclass
from pathlib import Path

from pipeplan.case.tables import Failures, Pipes
from pipeplan.errors import InputError
from pipeplan.reading.inventory.failures import Log, Records, read_log, record_window
from pipeplan.reading.inventory.matching import name_pipes
from pipeplan.reading.inventory.pipes import PipeRows, read_pipes
from pipeplan.reading.tables.faults import Faults


@dataclass(frozen=True)
class Sources:
    section: Pipes
    rows: PipeRows
    log: Log | None
    records: Records
    case_file: Path


def read_sources(
    section: Pipes, failures: Failures, case_file: Path, *, faults: Faults | None = None
) -> Sources:
    """Every bad cell of both files is reported at once; or, given `faults`, listed and passed."""
    rows, log = _read_files(section, failures, faults)
    return Sources(section, rows, log, record_window(failures, log), case_file)


def _read_files(
    section: Pipes, failures: Failures, faults: Faults | None
) -> tuple[PipeRows, Log | None]:
    found = faults or Faults()
    fatal: list[str] = []
    rows = log = None
    try:
        rows = read_pipes(section, found)
    except InputError as error:
        fatal += error.problems
    try:
        log = read_log(failures, found)
        if log is not None and rows is not None:
            log = name_pipes(failures, log, rows)
    except InputError as error:
        fatal += error.problems
    if rows is None or fatal or (found.messages and faults is None):
        raise InputError(*fatal, *(found.messages if faults is None else ()))
    return rows, log

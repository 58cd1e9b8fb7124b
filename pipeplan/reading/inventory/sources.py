"""The pipes and the failures as their files give them, before any gap is filled."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pipeplan.case.sections.tables import FailuresSection, PipesSection
from pipeplan.errors import InputError
from pipeplan.reading.inventory.failures import DAY, Log, Records, read_log, record_window
from pipeplan.reading.inventory.matching import name_pipes
from pipeplan.reading.inventory.pipes import PipeRows, read_pipes
from pipeplan.reading.tables.faults import Faults


@dataclass(frozen=True)
class Sources:
    """`exported` holds the days of the oldest export and of today's, where there are several."""

    section: PipesSection
    rows: PipeRows
    log: Log | None
    records: Records
    case_file: Path
    exported: tuple[np.datetime64, np.datetime64] | None = None


def read_sources(
    section: PipesSection,
    failures: FailuresSection,
    case_file: str,
    *,
    faults: Faults | None = None,
) -> Sources:
    """Every bad cell of both files is reported at once; or, given `faults`, listed and passed.

    `case_file` is only named among the inputs, and is not read.
    """
    found = faults or Faults()
    fatal: list[str] = []
    rows = sources = None
    try:
        rows = read_pipes(section, found)
    except InputError as error:
        fatal += error.problems
    try:
        log = read_log(failures, found)
        if rows is not None:
            sources = Sources(section, rows, log, record_window(failures, log), Path(case_file))
            sources = _named(_with_earlier(sources, found), failures)
    except InputError as error:
        fatal += error.problems
    if sources is None or fatal or (found.messages and faults is None):
        raise InputError(*fatal, *(found.messages if faults is None else ()))
    return sources


def _with_earlier(sources: Sources, faults: Faults) -> Sources:
    if not sources.section.earlier:
        return sources
    from pipeplan.reading.inventory.earlier.restore import restore_removed

    last_day = None if sources.records.end is None else sources.records.end - DAY
    restored = restore_removed(sources.section, sources.rows, sources.log, last_day, faults)
    return replace(sources, rows=restored.rows, log=restored.log, exported=restored.exported)


def _named(sources: Sources, failures: FailuresSection) -> Sources:
    """Matching dates the failures known by their year alone, which may move the records' end."""
    if sources.log is None:
        return sources
    log = name_pipes(failures, sources.log, sources.rows)
    return replace(sources, log=log, records=record_window(failures, log))

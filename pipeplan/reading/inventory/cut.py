"""The files as they would have stood in a past year."""

from dataclasses import replace
from typing import cast

import numpy as np

from pipeplan.case.sections.tables import FailuresSection
from pipeplan.reading.inventory.failures import Log
from pipeplan.reading.inventory.linings import without_linings_from
from pipeplan.reading.inventory.matching import name_pipes
from pipeplan.reading.inventory.pipes import PipeRows
from pipeplan.reading.inventory.sources import Sources
from pipeplan.remarks import Remarks
from survival.arrays import new_year

_PLACEHOLDERS_FROM = np.datetime64("2200-01-01")  # such as 9999, which stands for no date


def known_before(sources: Sources, year: int) -> Sources:
    """Without the pipes laid, the removals made and the failures logged from 1 January `year` on.

    The pipe file's own count and last date of failures are today's, so they go too, as do later
    linings.
    """
    day, rows, records = new_year(year), sources.rows, sources.records
    laid = rows.pipes["laid"].to_numpy()
    kept = ~((laid >= day) & (laid < _PLACEHOLDERS_FROM))
    kept &= ~(np.asarray(rows.pipes.get("laid_from", np.nan)) >= year)
    pipes = rows.pipes[kept].drop(columns=["past_failures", "last_failure"], errors="ignore")
    if "removed" in pipes:
        pipes["removed"] = pipes["removed"].where(pipes["removed"] < day)
    lines = rows.lines and rows.lines.take(kept)
    table = without_linings_from(year, rows.table.take(kept), sources.section.columns.lined)
    rows = replace(rows, table=table, pipes=pipes, lines=lines)
    return replace(
        sources,
        rows=rows,
        log=sources.log and _log_before(sources.log, day, rows),
        records=replace(records, end=day if records.end is None else min(records.end, day)),
    )


def _log_before(log: Log, day: np.datetime64, rows: PipeRows) -> Log:
    """Matched afresh, since a failure with no id is placed among the pipes that are known."""
    kept = log.dates < day
    dates, year_only = log.dates[kept], log.year_only[kept]
    dates[year_only] = dates[year_only].astype("datetime64[Y]")
    earlier = Log(log.table.take(kept), log.id_column, dates, year_only, Remarks())
    return name_pipes(cast(FailuresSection, log.table.section), earlier, rows)

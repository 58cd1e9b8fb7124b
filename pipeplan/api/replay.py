"""`pipeplan.replay`: plans made in past years, against the failures that followed."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from pipeplan.analysis.replay.study import ReplayData, replay_case
from pipeplan.analysis.replay.summary_types import ReplaySummary
from pipeplan.case import CaseSource, Overrides
from pipeplan.executor import open_executor
from pipeplan.language import keeps_language, own_language
from pipeplan.pipeline import Chain
from pipeplan.progress import Progress, silent
from pipeplan.reading.case_file import read_case
from pipeplan.writing.files import csv_file, json_file
from pipeplan.writing.folder import publish
from pipeplan.writing.notebook import Displayed
from pipeplan.writing.report.files import report_file
from pipeplan.writing.report.replay_page import replay_page
from pipeplan.writing.text.replay import describe_replay


@keeps_language
@dataclass(frozen=True, repr=False, eq=False)
class ReplayResult(Displayed):
    """`table` is `replay.csv`; `pipes`, `years` and `utility` are `replay_pipes.csv` and so on."""

    summary: ReplaySummary
    table: pd.DataFrame
    pipes: pd.DataFrame
    years: pd.DataFrame
    utility: pd.DataFrame
    _data: ReplayData = field(kw_only=True)

    def __str__(self) -> str:
        return describe_replay(self._data)

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the result files, whole or not at all."""
        files = {
            "replay.csv": csv_file(self.table),
            "replay_pipes.csv": csv_file(self.pipes),
            "replay_years.csv": csv_file(self.years),
            "replay_utility.csv": csv_file(self.utility) if len(self.utility) else None,
            **report_file(replay_page, self._data),
            "replay.json": json_file(self.summary),
        }
        return publish(folder, files, self._data.remarks.inputs)


@own_language
def replay(
    case: CaseSource,
    *,
    starts: Sequence[int] | None = None,
    scenario: str | None = None,
    overrides: Overrides | None = None,
    progress: Progress = silent,
    workers: int | None = None,
    scheduler: str | None = None,
) -> ReplayResult:
    """Plan from each of `starts`, or of `replay.starts`, with only what was known then."""
    if starts is not None:
        overrides = {**(overrides or {}), "replay.starts": [int(year) for year in starts]}
    loaded = read_case(case, scenario, overrides)
    with open_executor(workers, scheduler) as executor:
        data = replay_case(Chain(loaded, progress, executor))
    return ReplayResult(data.summary, data.table, data.pipes, data.years, data.utility, _data=data)

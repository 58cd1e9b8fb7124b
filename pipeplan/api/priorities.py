"""`pipeplan.priorities`, and what it returns."""

import os
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from pipeplan.analysis.priorities.data import PrioritiesData, priorities_data
from pipeplan.case import CaseSource, Overrides
from pipeplan.executor import open_executor
from pipeplan.language import keeps_language, own_language
from pipeplan.pipeline import Chain
from pipeplan.progress import Progress, silent
from pipeplan.reading.case_file import read_case
from pipeplan.writing.folder import publish
from pipeplan.writing.notebook import Displayed
from pipeplan.writing.priorities_files import priorities_files
from pipeplan.writing.text.priorities import describe_priorities


@keeps_language
@dataclass(frozen=True, repr=False, eq=False)
class PrioritiesResult(Displayed):
    """Each attribute holds the content of the result file of the same name."""

    summary: dict[str, Any]
    """`priorities.json`."""
    priorities: pd.DataFrame
    classes: pd.DataFrame
    criteria: pd.DataFrame
    risk_matrix: pd.DataFrame
    data_issues: pd.DataFrame
    _data: PrioritiesData = field(kw_only=True)

    def __str__(self) -> str:
        return describe_priorities(self._data.with_material_names())

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the result files, whole or not at all."""
        return publish(folder, priorities_files(self._data), self._data.remarks.inputs)


@own_language
def priorities(
    case: CaseSource,
    *,
    scenario: str | None = None,
    overrides: Overrides | None = None,
    progress: Progress = silent,
    workers: int | None = None,
    scheduler: str | None = None,
) -> PrioritiesResult:
    """Sort the pipes into classes of priority, and score them. Nothing is written until `write`."""
    loaded = read_case(case, scenario, overrides)
    if not (loaded.start_year or loaded.failures.file or loaded.failures.observed_to):
        loaded = loaded.model_copy(update={"start_year": date.today().year})
    with open_executor(workers, scheduler) as executor:
        data = priorities_data(Chain(loaded, progress, executor))
    return PrioritiesResult(
        summary=data.summary,
        priorities=data.priorities,
        classes=data.classes,
        criteria=data.criteria,
        risk_matrix=data.risk_matrix,
        data_issues=data.remarks.issue_table(),
        _data=data,
    )

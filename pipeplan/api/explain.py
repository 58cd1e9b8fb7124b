"""`pipeplan.explain`: why a pipe has its date."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeplan.analysis.reasons.one_more_failure import OneMoreFailure
from pipeplan.analysis.reasons.pipe_facts import pipe_facts
from pipeplan.case import CaseSource, Overrides
from pipeplan.errors import InputError, suggest
from pipeplan.executor import open_executor
from pipeplan.pipeline import Chain, Study
from pipeplan.progress import Progress, silent
from pipeplan.reading.case_file import read_case
from pipeplan.reading.inventory import Inventory
from pipeplan.writing.text.explain import describe_pipe


@dataclass(frozen=True, repr=False, eq=False)
class Explanation:
    """pipe: its row of `pipes.csv`.
    years: for each year of renewal, the `cost`, the discounted `saving` on leaving the pipe out
        and `saving_before_setup`, the `failures_avoided`, and the `waiting_cost` of one year more
        (in the last, of leaving it out); with the `expected_failures` in that year if it is kept.
    """

    pipe: pd.Series
    reason: str
    years: pd.DataFrame
    one_more_failure: OneMoreFailure
    text: str

    def __str__(self) -> str:
        return self.text


def explain(
    case: CaseSource,
    pipe: str,
    *,
    scenario: str | None = None,
    overrides: Overrides | None = None,
    progress: Progress = silent,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Explanation:
    """Plan a case and explain one pipe. For several, use `run(...).explain`."""
    loaded = read_case(case, scenario, overrides)
    with open_executor(workers, scheduler) as executor:
        chain = Chain(loaded, progress, executor)
        position = find_pipe(chain.inventory, pipe)  # fail before the long steps, not after
        return explanation(chain.study(), position)


def find_pipe(inventory: Inventory, pipe: str) -> int:
    """Its position among the pipes in service."""
    name, ids = str(pipe).strip(), inventory.active["id"]
    if len(found := np.flatnonzero(ids == name)):
        return int(found[0])
    hint = suggest(name, ids)
    if (inventory.pipes["id"] == name).any():
        hint = f"It was removed before {inventory.start_year}."
    for issue in inventory.remarks.issues:
        if (issue.file, issue.id, issue.action) == (inventory.table.path.name, name, "dropped"):
            hint = f"{issue.file} row {issue.row} was dropped: {issue.problem}."
    raise InputError(f'No pipe in service has the id "{pipe}". {hint}')


def explanation(study: Study, pipe: int) -> Explanation:
    facts = pipe_facts(study, pipe)
    text = describe_pipe(facts)
    return Explanation(facts.row, facts.reason, facts.years, facts.one_more_failure, text)

"""`pipeplan.explain`: why a pipe, a street, a worksite or a job has its date."""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from html import escape

import numpy as np
import pandas as pd

from pipeplan.analysis.plan.assumptions import assumptions_of
from pipeplan.analysis.plan.run_data import RunData, run_data
from pipeplan.analysis.reasons.one_more_failure import OneMoreFailure
from pipeplan.analysis.reasons.pipe_facts import pipe_facts
from pipeplan.analysis.reasons.place_facts import KINDS, find_place, place_facts, with_jobs
from pipeplan.api.renewal_tree import RenewalTree, renewal_tree
from pipeplan.case import CaseSource, Overrides
from pipeplan.errors import InputError, suggest
from pipeplan.executor import open_executor
from pipeplan.language import keeps_language, own_language, tr
from pipeplan.pipeline import Chain, Study
from pipeplan.progress import Progress, silent
from pipeplan.reading.case_file import read_case
from pipeplan.reading.inventory import Inventory
from pipeplan.writing.notebook import Displayed
from pipeplan.writing.text.explain import describe_pipe
from pipeplan.writing.text.place import describe_place


@keeps_language
@dataclass(frozen=True, repr=False, eq=False)
class Explanation(Displayed):
    """pipe: its row of `pipes.csv`.
    years: for each year of renewal, the `cost`, the discounted `saving` on leaving the pipe out
        and `saving_before_setup`, the `failures_avoided`, and the `waiting_cost` of one year more
        (in the last, of leaving it out); with the `expected_failures` in that year if it is kept.
    tree: its renewal tree, with which `text` ends.
    """

    pipe: pd.Series
    reason: str
    years: pd.DataFrame
    one_more_failure: OneMoreFailure
    text: str
    tree: RenewalTree

    def __str__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        """In a notebook, the tree is a picture. The classes keep MathJax off amounts in $."""
        words = escape(self.text.removesuffix(self.tree.text).rstrip())
        holder = '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x: auto">'
        return f"{holder}<pre>{words}</pre>{self.tree.svg}</div>"


@keeps_language
@dataclass(frozen=True, repr=False, eq=False)
class PlaceExplanation(Displayed):
    """kind: "street", "worksite" or "job".
    pipes: its rows of `pipes.csv`, with `job`, `action`, `reason` and `failures_if_kept`.
    jobs: the rows of `jobs.csv` that touch it.
    years: for renewing all of it in each year, the `cost`, the `extra_cost` in the long run and
        `extra_failures` against the plan, and whether that is `allowed` by the rules on dates.
    """

    kind: str
    name: str
    pipes: pd.DataFrame
    jobs: pd.DataFrame
    years: pd.DataFrame
    text: str

    def __str__(self) -> str:
        return self.text


@own_language
def explain(
    case: CaseSource,
    pipe: str,
    *,
    scenario: str | None = None,
    overrides: Overrides | None = None,
    progress: Progress = silent,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Explanation | PlaceExplanation:
    """Plan a case and explain a pipe or a place. For several, use `run(...).explain`."""
    loaded = read_case(case, scenario, overrides)
    with open_executor(workers, scheduler) as executor:
        chain = Chain(loaded, progress, executor)
        pipes, name = chain.inventory.active, str(pipe).strip()
        if not (_may_be_made(name) or find_place(pipes, name)):
            find_pipe(chain.inventory, name)  # fail before the long steps, not after
        return explanation(chain.study(), name)


def _may_be_made(name: str) -> bool:
    """Whether it looks like the name of a job or a worksite that only the plan will make."""
    forms = [
        "*, *",
        tr("{street} and {other}", street="*", other="*"),
        tr("{worksite} phase {number}", worksite="*", number="*"),
        tr("{name} (pipe {pipe})", name="*", pipe="*"),
        tr("near {pipe}", pipe="*"),
        *(f"{word} *" for kind in ("job", "worksite") for word in (kind, tr(kind))),
    ]
    return any(fnmatchcase(name.casefold(), form.casefold()) for form in forms)


def find_pipe(inventory: Inventory, pipe: str) -> int:
    """Its position among the pipes in service."""
    name, ids = str(pipe).strip(), inventory.active["id"]
    if len(found := np.flatnonzero(ids == name)):
        return int(found[0])
    hint = suggest(name, [*ids, *inventory.active.filter(KINDS).to_numpy().ravel()])
    if (inventory.pipes["id"] == name).any():
        hint = tr("It was removed before {year}.", year=inventory.start_year)
    dropped = (inventory.table.path.name, name, tr("dropped"))
    for issue in inventory.remarks.issues:
        if (issue.file, issue.id, issue.action) == dropped:
            hint = tr(
                "{file} row {row} was dropped: {problem}.",
                file=issue.file,
                row=issue.row,
                problem=issue.problem,
            )
    raise InputError(
        tr(
            'No pipe in service has the id "{name}", and no street or worksite has that name. '
            "{hint}",
            name=pipe,
            hint=hint,
        )
    )


def explanation(
    study: Study, name: str, run: RunData | None = None
) -> Explanation | PlaceExplanation:
    """A pipe's id comes before any place of the same name. `run` saves working it out again."""
    assumptions = assumptions_of(study)
    if not (study.inventory.active["id"] == name).any():
        run = run or run_data(study)
        if place := find_place(with_jobs(run), name):
            own = place_facts(study, run, place)
            text = describe_place(own, assumptions)
            return PlaceExplanation(own.kind, own.name, own.pipes, own.jobs, own.years, text)
    facts = pipe_facts(study, pipe := find_pipe(study.inventory, name))
    tree = renewal_tree(study, pipe, facts.reason)
    text = f"{describe_pipe(facts, assumptions)}\n\n{tree.text}"
    return Explanation(facts.row, facts.reason, facts.years, facts.one_more_failure, text, tree)

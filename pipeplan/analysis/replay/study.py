"""A whole replay: each past year is prepared once, for all the windows that hold it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from pipeplan.analysis.provenance import provenance
from pipeplan.analysis.replay import scores
from pipeplan.analysis.replay.past import PastCase, PastYear
from pipeplan.analysis.replay.plans import WindowTask, plan_window
from pipeplan.analysis.replay.pooled import pool
from pipeplan.analysis.replay.record import Record
from pipeplan.analysis.replay.summary_types import ReplaySummary, Survivors
from pipeplan.analysis.replay.windows import Windows, choose_windows
from pipeplan.errors import InfeasibleError, InputError
from pipeplan.language import tr, tr_n
from pipeplan.pipeline import Chain, PreparedCase, check_programme
from pipeplan.reading.inventory import Inventory, settle_inventory
from pipeplan.reading.inventory.failures import DAY
from pipeplan.remarks import Remarks
from survival.arrays import calendar_year

Task = TypeVar("Task")
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class ReplayData:
    """`table` is `replay.csv`; `pipes`, `years` and `utility` are `replay_pipes.csv` and so on.

    `cells` has the claim and the count for each start, rule, pipe and year.
    """

    summary: ReplaySummary
    table: pd.DataFrame
    pipes: pd.DataFrame
    years: pd.DataFrame
    utility: pd.DataFrame
    cells: pd.DataFrame
    remarks: Remarks


def replay_case(chain: Chain) -> ReplayData:
    case, sources = chain.case, chain.sources
    check_programme(case)
    with case.named_in_errors():
        windows = choose_windows(case.replay, case.years, sources.records) if sources.log else None
        if not windows or not windows.starts:
            return _data(chain, windows, chain.inventory, [], [], [], Remarks())
        assert sources.records.end is not None
        today = settle_inventory(sources, int(calendar_year(sources.records.end - DAY)) + 1)
        past = PastCase.of(chain, windows.years, today)
    tasks, remarks = _tasks(chain, past, windows)
    answers = _each(chain, plan_window, tasks, tr("Planning from each start"))
    notes = [note for plans in answers for note in plans.notes]
    if not any(plans.fixed for plans in answers):
        raise InfeasibleError("\n".join(notes))
    if unproven := sum(plans.unproven for plans in answers):
        notes.append(
            tr_n(
                "{n} search ran out of time, so its plan may differ from run to run. "
                "Raise plan.time_limit to go on.",
                "{n} searches ran out of time, so their plans may differ from run to run. "
                "Raise plan.time_limit to go on.",
                unproven,
            )
        )

    record, years, utility = Record(today), [], []
    scored: list[scores.ReplayScore] = []
    for task, plans in zip(tasks, answers, strict=True):
        if plans.fixed:
            scored += scores.score_plans(plans, task.prepared[0], task.window, record)
            years.append(scores.score_years(task.prepared[0], task.window, record))
            utility.append(scores.score_utility(plans, task.prepared, task.window, record))
    remarks = Remarks.of(past.notes) + remarks + Remarks.of(notes)
    return _data(chain, windows, today, scored, years, list(filter(None, utility)), remarks)


def _tasks(chain: Chain, past: PastCase, windows: Windows) -> tuple[list[WindowTask], Remarks]:
    """A year that cannot be planned is left out with a note, unless no start can."""
    spans = [windows.scored(start) for start in windows.starts]
    needed = {year for span in spans for year in (span if past.case.replay.replanned else span[:1])}
    read: dict[int, PastYear] = {}
    failed: dict[int, InputError] = {}
    for done, year in enumerate(sorted(needed)):
        chain.progress(tr("Cutting the records at each year"), done / len(needed))
        try:
            read[year] = past.in_year(chain, year)
        except InputError as error:
            failed[year] = error
    answers = _each(chain, _prepare, [*read.values()], tr("Forecasting from each year"))
    prepared = {}
    for year, answer in zip(read, answers, strict=True):
        if isinstance(answer, InputError):
            failed[year] = answer
        else:
            prepared[year] = answer
    notes = [
        tr("No plan can be made with what was known in {year}. {why}", year=year, why=failed[year])
        for year in sorted(failed)
    ]
    tasks = []
    for span in (span for span in spans if span.start in prepared):
        whole = past.case.replay.replanned and prepared.keys() >= set(span)
        tasks.append(
            WindowTask(span, [prepared[y] for y in span[: None if whole else 1]], past.excluded)
        )
    if not tasks:
        raise InputError(*notes)
    return tasks, sum((one.stage_remarks.files for one in prepared.values()), Remarks.of(notes))


def _prepare(year: PastYear) -> PreparedCase | InputError:
    try:
        return year.prepare()
    except InputError as error:
        return error


def _each(
    chain: Chain, work: Callable[[Task], Answer], tasks: Sequence[Task], step: str
) -> list[Answer]:
    answers: list[Answer] = []
    chain.progress(step, 0)
    for answer in chain.executor.map(work, tasks):
        answers.append(answer)
        chain.progress(step, len(answers) / len(tasks))
    return answers


def _data(
    chain: Chain,
    windows: Windows | None,
    today: Inventory,
    scored: Sequence[scores.ReplayScore],
    years: Sequence[pd.DataFrame],
    utility: Sequence[dict[str, float]],
    remarks: Remarks,
) -> ReplayData:
    case, remarks = chain.case, remarks + today.remarks
    remarks += Remarks.of(inputs=filter(None, [case.model.file]))
    table = pd.DataFrame([score.totals for score in scored], columns=scores.PLAN_COLUMNS)
    cells = _stacked([score.cells for score in scored], scores.KEYS)
    pooled = pool(table, cells)
    yearly = _stacked(years, scores.YEAR_COLUMNS)
    held = yearly["observed"].between(yearly["expected_low"], yearly["expected_high"])
    summary: ReplaySummary = {
        "name": case.title,
        "currency": case.currency,
        "objective": case.plan.objective,
        "records": {"first": windows.first, "last": windows.last} if windows else None,
        "starts": table["start"].unique().tolist(),
        "years": windows.years if windows else None,
        "verdict": pooled[0]["verdict"] if pooled else "too_short",
        "pooled": pooled,
        "yearly_ranges": {"held": int(held.sum()), "of": len(held)},
        "survivors": _survivors(chain, today, set(yearly["year"])),
        **provenance(case, remarks),
    }
    pipes = _stacked([score.pipes for score in scored], scores.PIPE_COLUMNS)
    own = pd.DataFrame(utility, columns=scores.UTILITY_COLUMNS)
    return ReplayData(summary, table, pipes, yearly, own, cells, remarks)


def _stacked(tables: Sequence[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)


def _survivors(chain: Chain, today: Inventory, years: set[int]) -> Survivors:
    """How much of the years replayed the inventory cannot show."""
    log, removed = chain.sources.log, today.pipes["removed"].dropna().dt.year
    end = today.records.end
    dates = today.failure_date[:0] if log is None or end is None else log.dates[log.dates < end]
    return {
        "first_known_removal": int(removed.min()) if len(removed) else None,
        "failures_logged": int(np.isin(calendar_year(dates), [*years]).sum()),
        "failures_used": int(np.isin(calendar_year(today.failure_date), [*years]).sum()),
    }

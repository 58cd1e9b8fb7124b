"""Studying several scenarios of a case, with the stages they have in common run once."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TypeVar

from pipeplan.analysis.variants.solving import Unsolved, need_a_plan, solve_each
from pipeplan.case import Case
from pipeplan.case.root import BASE
from pipeplan.errors import InfeasibleError, InputError
from pipeplan.executor import Executor
from pipeplan.language import tr
from pipeplan.pipeline import Chain, PreparedCase, Study, check_programme
from pipeplan.progress import Progress
from pipeplan.stage_cache import StageCache
from pipeplan.stages.programme import Programme

_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[\d¹²³]", re.IGNORECASE)
_LONGEST_FOLDER = 60
Outcome = TypeVar("Outcome")


def study_scenarios(
    cases: Mapping[str, Case | Unsolved], progress: Progress, executor: Executor
) -> dict[str, Study | Unsolved]:
    """Bad input in the base case stops all. A scenario that is bad or impossible stops no other."""
    answers: dict[str, Programme | Unsolved] = {}
    shared, prepared_cases = StageCache(reads_once=True), {}
    for name, case in cases.items():
        outcome = (
            case if isinstance(case, Unsolved) else _tried(case, partial(check_programme, case))
        )
        if isinstance(outcome, Unsolved):
            answers[name] = outcome
    for name, case in cases.items():
        if isinstance(case, Case) and name not in answers:
            prepared = _tried(case, Chain(case, progress, executor, shared).prepare)
            if isinstance(prepared, Unsolved):
                answers[name] = prepared
            else:
                prepared_cases[name] = prepared
    programmes = solve_each(
        _schedule, [*prepared_cases.values()], executor, progress, tr("Scheduling works")
    )
    answers |= zip(prepared_cases, programmes, strict=True)
    need_a_plan(list(answers.values()), list(answers))
    return {
        name: one
        if isinstance(one := answers[name], Unsolved)
        else Study.of(prepared_cases[name], one)
        for name in cases
    }


def folder_names(scenarios: Iterable[str]) -> dict[str, str]:
    """Distinct names that any file system takes. With no dot, none can be a result file's."""
    folders: dict[str, str] = {}
    for scenario in scenarios:
        stem = re.sub(r"[^\w +-]", "_", scenario)[:_LONGEST_FOLDER].strip() or "_"
        folder = stem = f"_{stem}" if _WINDOWS_DEVICE.fullmatch(stem) else stem
        taken, number = {other.casefold() for other in folders.values()}, 1
        while folder.casefold() in taken:
            folder = f"{stem}_{(number := number + 1)}"
        folders[scenario] = folder
    return folders


def _schedule(prepared: PreparedCase) -> Programme | Unsolved:
    return _tried(prepared.case, prepared.schedule)


def _tried(case: Case, step: Callable[[], Outcome]) -> Outcome | Unsolved:
    try:
        return step()
    except InfeasibleError as error:
        return Unsolved.infeasible(error)
    except InputError as error:
        if case.origin.scenario != BASE:
            return Unsolved.invalid(error)
        problems = (
            tr("Scenario {name}: {problem}", name=BASE, problem=one) for one in error.problems
        )
        raise InputError(*problems) from None

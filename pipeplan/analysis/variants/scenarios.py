"""Studying several scenarios of a case, with the stages they have in common run once."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from pipeplan.analysis.variants.solving import Unsolved, need_a_plan, solve_each
from pipeplan.case import Case
from pipeplan.errors import InfeasibleError, InputError
from pipeplan.executor import Executor
from pipeplan.language import tr
from pipeplan.pipeline import Chain, PreparedCase, Study, check_programme
from pipeplan.progress import Progress
from pipeplan.stage_cache import StageCache
from pipeplan.stages.programme import Programme

_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[\d¹²³]", re.IGNORECASE)
_LONGEST_FOLDER = 60


def study_scenarios(
    cases: Mapping[str, Case], progress: Progress, executor: Executor
) -> dict[str, Study | Unsolved]:
    """Bad input in any scenario stops all. An impossible scenario does not, unless all are."""
    answers: dict[str, Programme | Unsolved] = {}
    for name, case in cases.items():
        try:
            with _blaming(case):
                check_programme(case)
        except InfeasibleError as error:
            answers[name] = Unsolved.infeasible(error)
    shared, prepared_cases = StageCache(reads_once=True), {}
    for name in [name for name in cases if name not in answers]:
        with _blaming(cases[name]):
            prepared_cases[name] = Chain(cases[name], progress, executor, shared).prepare()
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


def _schedule(prepared: PreparedCase) -> Programme:
    with _blaming(prepared.case):
        return prepared.schedule()


@contextmanager
def _blaming(case: Case) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        name = case.origin.scenario
        problems = (
            tr("Scenario {name}: {problem}", name=name, problem=one) for one in error.problems
        )
        raise InputError(*problems) from None

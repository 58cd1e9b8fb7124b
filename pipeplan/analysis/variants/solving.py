"""Solving several variants of a case, side by side."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Protocol, TypeVar

from pipeplan.case import Case
from pipeplan.errors import InfeasibleError, InputError
from pipeplan.executor import Executor
from pipeplan.language import tr
from pipeplan.progress import Progress


class Solved(Protocol):
    @property
    def status(self) -> str: ...


Task = TypeVar("Task")
Answer = TypeVar("Answer", bound=Solved)
INTERRUPTED, NOT_RUN = "interrupted", "not_run"
_QUICK_SEARCH = {"gap": 0.02, "time_limit": 20.0}


@dataclass(frozen=True)
class Unsolved:
    """A variant with no plan, and why."""

    status: str
    reason: str

    @classmethod
    def infeasible(cls, error: InfeasibleError) -> "Unsolved":
        return cls("infeasible", " ".join(str(error).split()))

    @classmethod
    def invalid(cls, error: InputError) -> "Unsolved":
        return cls("invalid", " ".join(error.problems))

    @classmethod
    def not_run(cls) -> "Unsolved":
        return cls(NOT_RUN, tr("Stopped by Ctrl-C before this was solved."))


def with_quick_search(case: Case) -> Case:
    """The last percent of a proof takes most of its time. Limits that the case sets still hold."""
    plan = case.plan.model_copy(update=_QUICK_SEARCH | case.plan.model_dump(exclude_unset=True))
    return case.model_copy(update={"plan": plan})


def solve_each(
    solve: Callable[[Task], Answer],
    tasks: Sequence[Task],
    executor: Executor,
    progress: Progress,
    step: str,
) -> list[Answer | Unsolved]:
    """An answer for each task, in order. Ctrl-C keeps those in hand, and starts no other."""
    answers: list[Answer | Unsolved] = []
    progress(step, 0)
    with suppress(KeyboardInterrupt):
        for answer in executor.map(partial(_attempt, solve), tasks, _was_interrupted):
            answers.append(answer)
            progress(step, len(answers) / len(tasks))
            if _was_interrupted(answer):
                break
    return answers + [Unsolved.not_run()] * (len(tasks) - len(answers))


def need_a_plan(answers: Sequence[Solved], names: Sequence[str]) -> None:
    """With no plan at all there is nothing to write, and earlier results must stay."""
    unsolved = [answer for answer in answers if isinstance(answer, Unsolved)]
    if len(unsolved) < len(answers):
        return
    if any(one.status == NOT_RUN for one in unsolved):
        raise KeyboardInterrupt
    reasons = (
        tr("{name}: {problem}", name=name, problem=one.reason)
        for name, one in zip(names, unsolved, strict=True)
    )
    raise InfeasibleError("\n".join(reasons))


def _was_interrupted(answer: Solved) -> bool:
    return answer.status == INTERRUPTED


def _attempt(solve: Callable[[Task], Answer], task: Task) -> Answer | Unsolved:
    try:
        return solve(task)
    except InfeasibleError as error:
        return Unsolved.infeasible(error)

"""The case's plan, from the worker's memory where it has been made before."""

from collections.abc import Callable, Mapping
from typing import Any

from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.api.load import LoadedCase, Sketch
from pipeplan.api.run import RunResult
from pipeplan.app.storage.changes import with_decisions_apart
from pipeplan.app.storage.folder import fingerprint
from pipeplan.app.views.task import Task

_SCHEDULING = ("budget", "works", "plan", "scenarios")


def planned(task: Task, on_plan: Callable[[Sketch], object] | None = None) -> RunResult:
    """The plan before this one is kept too, for an undo."""
    case, memory = _loaded(task), task.memory
    if (name := fingerprint(task.job.keys, task.job.files)) not in memory.plans:
        result = case.run(progress=task.progress, on_plan=on_plan)
        task.check_current()
        memory.plans = {**dict(list(memory.plans.items())[-1:]), name: result}
        memory.summaries[_name_with(task)] = result.summary
    return memory.plans[name]


def summary_with(task: Task, decisions: Mapping[str, Any] | None = None) -> RunSummary:
    """That of the plan with these pipes forced and excluded, in place of the case's own."""
    case, summaries = _loaded(task), task.memory.summaries
    if (name := _name_with(task, decisions)) not in summaries:
        overrides = {f"works.{key}": entries for key, entries in (decisions or {}).items()}
        task.job.folder.files_named(overrides)
        summary = case.run(overrides, progress=task.progress).summary
        task.check_current()
        summaries[name] = summary
    return summaries[name]


def _name_with(task: Task, decisions: Mapping[str, Any] | None = None) -> str:
    own, rest = with_decisions_apart(task.job.folder.keys())
    return fingerprint(decisions or own, {**rest, "scenarios": None}, task.job.files)


def _loaded(task: Task) -> LoadedCase:
    """It keeps every stage that it has run, so it is let go when an earlier stage may change."""
    keys = {name: one for name, one in task.job.folder.keys().items() if name not in _SCHEDULING}
    if (name := fingerprint(keys, task.job.files)) not in task.memory.loaded:
        task.memory.forget_plans()
        task.memory.loaded = {name: LoadedCase(task.job.folder.file, None, {}, None)}
    return task.memory.loaded[name]

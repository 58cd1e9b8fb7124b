"""What a view is given."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.api.load import LoadedCase
from pipeplan.api.run import RunResult
from pipeplan.app.job import Job
from pipeplan.progress import Progress

View = dict[str, Any]


@dataclass
class WorkerCache:
    """What a worker keeps between jobs, each by a fingerprint of what it came from."""

    loaded: dict[str, LoadedCase] = field(default_factory=dict)
    plans: dict[str, RunResult] = field(default_factory=dict)
    summaries: dict[str, RunSummary] = field(default_factory=dict)

    def forget_plans(self) -> None:
        self.plans, self.summaries = {}, {}


@dataclass(frozen=True)
class Task:
    """Files go in `job.answer`. The working folder is the case's.

    `progress` and `check_current` raise if the job is cancelled, or the case has changed under it.
    """

    job: Job
    memory: WorkerCache
    progress: Progress
    show_sketch: Callable[[View], object]
    check_current: Callable[[], None]

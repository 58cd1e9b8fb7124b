"""The view of each kind of job."""

from collections.abc import Callable

from pipeplan.app.job import STUDIES
from pipeplan.app.views import (
    data_problems,
    decisions,
    edits,
    files,
    guesses,
    plan,
    reguess,
    review,
)
from pipeplan.app.views.task import Task, View

VIEWS: dict[str, Callable[[Task], View]] = {
    "draft": guesses.draft,
    "tables": guesses.tables,
    "reguess": reguess.reguess,
    "check": data_problems.check,
    "plan": plan.plan,
    "explain": decisions.explain,
    "decisions": decisions.costs,
    "handover": files.handover,
    "edits": edits.handed_back,
    "review": review.review,
    **dict.fromkeys(STUDIES, files.study),
}

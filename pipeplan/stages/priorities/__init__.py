"""Classes of priority, the weighted score and the risk matrix."""

from pipeplan.stages.priorities.figures import PriorityInputs
from pipeplan.stages.priorities.ratings import rating_faults, stages_needed
from pipeplan.stages.priorities.stage import (
    PipePriorities,
    check_class_names,
    sort_pipes,
    with_priorities,
)

__all__ = [
    "PipePriorities",
    "PriorityInputs",
    "check_class_names",
    "rating_faults",
    "sort_pipes",
    "stages_needed",
    "with_priorities",
]

"""The fewest expected failures during the programme."""

import numpy as np

from optim.arrays import Floats
from pipeplan.language import marked
from pipeplan.objectives.aim import Aim, PipeFigures


class FewestFailures(Aim):
    goal = marked("the fewest failures")
    unit = marked("failures avoided")
    is_tested_by_replay = True
    compared_on = "failures_avoided"
    label = marked("Fewest failures")
    best_year = marked("avoids most failures")
    no_gain = marked("left out, as renewing it would avoid no failures.")
    total_gain = None
    frontier_headline = marked(
        "{budget} a year gives {share:.0%} of the cut in failures that {largest} gives"
    )
    frontier_step = marked("the failures avoided")
    search_precision = marked("The search itself is precise to {count} failures.")

    def harm_per_failure(self, pipes: PipeFigures) -> Floats:
        return np.ones_like(pipes.failure_cost)

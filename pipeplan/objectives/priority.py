"""The most length renewed soonest, weighted by its class of priority."""

from optim.model.objective import Objective, most_urgent
from optim.model.problem import Problem
from pipeplan.language import marked
from pipeplan.objectives.aim import Aim, PipeFigures


class HighestPriority(Aim):
    goal = marked("the highest classes of priority")
    unit = marked("metres renewed, weighted by class and by how soon")
    needs_priorities = True
    label = marked("Highest priority first")
    no_gain = marked("left out, as it is in the lowest class of priority, or in none.")
    total_gain = None
    frontier_headline = marked(
        "{budget} a year gives {share:.0%} of the urgent length that {largest} gives"
    )
    frontier_step = marked("the metres renewed, weighted by class and by how soon")

    def gains(self, problem: Problem, pipes: PipeFigures) -> Objective:
        return most_urgent(problem, pipes.class_weight)

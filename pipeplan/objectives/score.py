"""The most length renewed soonest, weighted by its score."""

from optim.model.objective import Objective, most_urgent
from optim.model.problem import Problem
from pipeplan.language import marked
from pipeplan.objectives.aim import Aim, PipeFigures


class HighestScore(Aim):
    goal = marked("the highest scores")
    unit = marked("metres renewed, weighted by score and by how soon")
    needs_priorities = True
    is_offered_in_app = False  # the app has no form for a score
    no_gain = marked("left out, as it has no score above 0.")
    total_gain = None
    frontier_headline = marked(
        "{budget} a year gives {share:.0%} of the urgent length that {largest} gives"
    )
    frontier_step = marked("the metres renewed, weighted by score and by how soon")

    def gains(self, problem: Problem, pipes: PipeFigures) -> Objective:
        return most_urgent(problem, pipes.score)

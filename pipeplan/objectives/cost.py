"""The least expected cost of works, loans and failures, for ever, discounted to the start."""

from optim.model.objective import Objective, least_cost
from optim.model.problem import Problem
from pipeplan.language import marked
from pipeplan.objectives.aim import Aim, PipeFigures


class LowestCost(Aim):
    goal = marked("the lowest long-run cost")
    unit = marked("saved, net of the works")
    is_money = True
    is_long_run_cost = True
    is_tested_by_replay = True
    label = marked("Lowest long-run cost")
    best_year = marked("pays best")
    no_gain = marked("left out, as repairing it and waiting costs less than fixing a date now.")
    total_gain = None
    frontier_headline = marked(
        "{budget} a year gives {share:.0%} of the saving that {largest} gives"
    )
    frontier_step = marked("the money saved, net of the works")

    def gains(self, problem: Problem, pipes: PipeFigures) -> Objective:
        return least_cost(problem)

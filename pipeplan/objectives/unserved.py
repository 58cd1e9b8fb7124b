"""The least water expected to go unserved during the programme."""

from optim.arrays import Floats
from pipeplan.language import marked
from pipeplan.objectives.aim import Aim, PipeFigures


class LeastUnserved(Aim):
    goal = marked("the least unserved water")
    unit = marked("m³ of unserved water avoided")
    needs_network = True
    compared_on = "unserved_avoided"
    label = marked("Least water unserved")
    best_year = marked("avoids most unserved water")
    no_gain = marked("left out, as renewing it would keep no more water flowing.")
    total_gain = None
    frontier_headline = marked(
        "{budget} a year gives {share:.0%} of the cut in unserved water that {largest} gives"
    )
    frontier_step = marked("the m³ of unserved water avoided")

    def harm_per_failure(self, pipes: PipeFigures) -> Floats:
        return pipes.unserved_m3

"""The works programme: the case's problem and rules, their solution, and the baselines."""

from pipeplan.stages.programme.money import AnnualBudget
from pipeplan.stages.programme.programme import Programme
from pipeplan.stages.programme.settings import ProgrammeSettings

__all__ = ["AnnualBudget", "Programme", "ProgrammeSettings"]

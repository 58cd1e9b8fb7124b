"""The works programme: the case's problem and rules, their solution, and the baselines."""

from pipeplan.stages.programme.settings import ProgrammeSettings
from pipeplan.stages.programme.solve import AnnualBudget, Programme, schedule_works

__all__ = ["AnnualBudget", "Programme", "ProgrammeSettings", "schedule_works"]

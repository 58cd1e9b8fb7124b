"""The works programme: the case's problem and rules, their solution, and the baselines."""

from pipeplan.stages.programme.solve import Programme, check_programme, schedule_works

__all__ = ["Programme", "check_programme", "schedule_works"]

"""The works programme: the case's problem and rules, their solution, and the baselines."""

from pipeplan.stages.programme.solve import Programme, check_programme, schedule_works

annual_budget = check_programme

__all__ = ["Programme", "annual_budget", "check_programme", "schedule_works"]

"""The long-term outlook. `study.py` runs its steps in order."""

from pipeplan.stages.outlook.budget import level_budget

__all__ = ["level_budget"]

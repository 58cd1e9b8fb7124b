"""The long-term outlook: service lives (`assets.py`), then strategies and the budget they need."""

from pipeplan.stages.outlook.assets import AssetBase, assess_assets
from pipeplan.stages.outlook.budget import LevelBudget, level_budget

__all__ = ["AssetBase", "LevelBudget", "assess_assets", "level_budget"]

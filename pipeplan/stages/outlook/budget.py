"""The annual budget that the outlook calls for."""

from dataclasses import dataclass

from pipeplan.language import tr
from pipeplan.remarks import Remarks
from pipeplan.stages.outlook.assets import AssetBase


@dataclass(frozen=True)
class LevelBudget:
    """The status quo's level financing need: a year, for works alone."""

    amount: float
    remarks: Remarks


def level_budget(assets: AssetBase) -> LevelBudget:
    """`assets` must be priced."""
    start = assets.inventory.start_year
    level = assets.financing(assets.status_quo()).level
    note = tr(
        "The annual budget, {level:,.0f}, is the outlook's level financing need for works from "
        "{start} to {last}.",
        level=level,
        start=start,
        last=start + assets.years - 1,
    )
    return LevelBudget(level, Remarks.of([note]) + assets.remarks)

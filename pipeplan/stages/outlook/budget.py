"""The annual budget that the outlook calls for."""

from pipeplan.case import Case
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.costs import PipeCosts
from pipeplan.stages.forecast import Forecast
from pipeplan.stages.outlook.basis import lay_basis


def level_budget(
    case: Case, inventory: Inventory, forecast: Forecast, costs: PipeCosts
) -> tuple[float, Remarks]:
    """The status quo's level financing need, for works alone, with the forecast's new material."""
    basis = lay_basis(replacing_with(case, forecast.replacement_material), inventory)
    basis = basis.priced(costs.renewal)
    level = basis.financing(basis.status_quo()).level
    note = (
        f"The annual budget, {level:,.0f}, is the outlook's level financing need for works from "
        f"{inventory.start_year} to {inventory.start_year + basis.years - 1}."
    )
    return level, Remarks.of([note]) + basis.remarks


def replacing_with(case: Case, material: str | None) -> Case:
    tree = case.tree.model_copy(update={"replacement_material": material})
    return case.model_copy(update={"tree": tree})

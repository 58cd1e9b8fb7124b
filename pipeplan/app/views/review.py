"""The review of the year, and the learnt prices that the planner may take up."""

from typing import Any

import pandas as pd

from pipeplan.app.views.planning import planned
from pipeplan.app.views.task import Task, View
from pipeplan.writing.report.render import fragment
from pipeplan.writing.report.run.round import changes_section, review_section


def review(task: Task) -> View:
    result = planned(task)
    run, study = result._data.with_material_names(), result._study
    sections = {"review": review_section(run), "changes": changes_section(run)}
    prices = None if study.case.costs.connection is not None else run.tables["learnt_prices"]
    return {
        "alerts": study.programme.instance.round_alerts,
        **{name: section and fragment(section.blocks) for name, section in sections.items()},
        "offer": None if prices is None else _offer(prices),
    }


def _offer(prices: pd.DataFrame) -> dict[str, Any] | None:
    """The keys that would put the learnt prices in use. None where they are in use already, or
    where the case's own depend on more than the diameter, which the learnt ones would lose.
    """
    offered = prices["learnt"].round().fillna(prices["current"])
    if (
        prices["current"].isna().any()
        or offered.equals(prices["current"])
        or (offered[1:] <= 0).any()
    ):
        return None
    bands = [
        {"price": price} if pd.isna(limit) else {"up_to_diameter": limit, "price": price}
        for limit, price in zip(prices["up_to_diameter"][1:], offered[1:], strict=True)
    ]
    per_m = bands if bands[1:] else bands[0]["price"]
    return {"costs.worksite": float(offered[0]), "costs.renewal_per_m": per_m}

"""What must be said beside the figures of a review or an explanation."""

from typing import TypedDict

import numpy as np

from pipeplan.analysis.plan.summary_types import LaterBudget
from pipeplan.case.assumed import illustration
from pipeplan.pipeline import Study


class Assumptions(TypedDict):
    """By their keys in `summary.json`. `alerts` has only that of results for illustration."""

    currency: str
    start_year: int
    years: int
    budget_after: LaterBudget
    alerts: list[str]


def assumptions_of(study: Study) -> Assumptions:
    after = study.programme.priced_budget.after
    return {
        "currency": study.case.currency,
        "start_year": study.inventory.start_year,
        "years": study.case.years,
        "budget_after": after if np.isfinite(after) else "unlimited",
        "alerts": list(illustration(study.case).remarks.alerts),
    }

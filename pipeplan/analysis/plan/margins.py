"""How far a plan does better than the rules of thumb, at equal spend."""

from collections.abc import Mapping
from operator import attrgetter
from typing import NamedTuple

import pandas as pd

from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.objectives import aim_of

NO_BASELINES = ("do_nothing", "best_benefit_per_cost")  # the second needs this very forecast


class Margin(NamedTuple):
    """How far a plan does better than a rule of thumb at equal spend. Negative is worse."""

    rule: str
    spend: float
    saving: float
    failures_avoided: float
    unserved_avoided: float | None


def margins(summary: RunSummary) -> list[Margin]:
    """Over each rule that a utility could follow without a forecast, the closest first."""
    found = [
        Margin(
            rule=name,
            spend=equal["spend"],
            saving=equal["expected_cost"] - summary["expected_cost"],
            failures_avoided=equal["expected_failures"] - summary["expected_failures"],
            unserved_avoided=equal["expected_unserved"] - summary["expected_unserved"]
            if "expected_unserved" in summary
            else None,
        )
        for name, figures in summary["baselines"].items()
        if name not in NO_BASELINES and (equal := figures.get("at_equal_spend"))
    ]
    return sorted(found, key=attrgetter(aim_of(summary["objective"]).compared_on))


def rules_not_compared(summary: RunSummary) -> list[str]:
    """Those that have no figures at equal spend."""
    return [
        name
        for name, figures in summary["baselines"].items()
        if name not in NO_BASELINES and "at_equal_spend" not in figures
    ]


def margin_table(summaries: Mapping[str, RunSummary]) -> pd.DataFrame:
    """By plan, its margin over the closest rule."""
    rows = {
        name: (closest.rule, closest.saving, closest.failures_avoided)
        for name, summary in summaries.items()
        for closest in margins(summary)[:1]
    }
    columns = ["rival", "saving_at_equal_spend", "failures_avoided_at_equal_spend"]
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=columns)

"""A cheap replay, read off the backtests that a run has made anyway."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.analysis.plan.findings import Findings
from pipeplan.analysis.replay.lead import lead_verdict, toughest
from pipeplan.analysis.replay.plans import PLAN
from pipeplan.analysis.replay.ratio import (
    FEWEST_FAILURES,
    observed_over_baseline,
    observed_over_claimed,
    verdict,
)
from pipeplan.analysis.replay.windows import FEWEST_YEARS_BEFORE
from pipeplan.pipeline import Study
from pipeplan.stages.forecast.backtest import Trial
from pipeplan.stages.forecast.digging import digging_costs
from survival.arrays import Bools, Floats

_RULES = ("most_past_failures", "oldest_first")


def quick_replay(study: Study) -> Findings:
    """At each cut-off, the money of the years scored goes at once to the pipes of most forecast
    failures for their cost. Every pipe pays its own price, and a whole set-up.
    """
    cells = _cells(study)
    own = cells[cells[PLAN]] if len(cells) else cells
    if own.empty or (ratio := observed_over_claimed(own)) is None:
        lead = {"verdict": "too_short" if _history_is_short(study) else "not_tested", "rule": None}
        return Findings(summary={"quick_replay": None, "replayed_lead": lead})
    observed = int(own["observed"].sum())
    compared_baselines = {rule: _baseline(rule, own, cells[cells[rule]]) for rule in _RULES}
    baseline = toughest(compared_baselines.values())
    assert baseline
    replay = {
        "starts": sorted(own["year"].unique().tolist()),
        "claimed": float(own["claimed"].sum()),
        "observed": observed,
        "observed_over_claimed": asdict(ratio),
        "verdict": verdict(ratio, observed),
        "observed_most_past_failures": compared_baselines["most_past_failures"]["observed"],
        "toughest_rule": baseline,
    }
    lead = {"verdict": baseline["lead_verdict"], "rule": baseline["rule"]}
    return Findings(summary={"quick_replay": replay, "replayed_lead": lead})


def _cells(study: Study) -> pd.DataFrame:
    """A row for each cut-off and pipe, with a column of whether the plan or each rule chose it."""
    backtests, programme = study.forecast.modelling.backtests, study.programme
    yearly = float(np.mean(programme.budget / programme.price_index))
    costs = digging_costs(study.inventory, study.costs.renewal, study.case.costs.worksite)
    parts = []
    for trial in _apart(backtests.trials):
        ranked = backtests.ranking(trial.preferred, trial.cutoff)
        if (kind := next((kind for kind in ranked if kind in trial.predicted), None)) is None:
            continue
        cost, money = costs[trial.pipes], yearly * trial.years
        chosen = _affordable(trial.priority(kind, cost), cost, money)
        columns = {
            "claimed": trial.predicted[kind],
            "observed": trial.observed,
            PLAN: chosen,
            "most_past_failures": _affordable(trial.past_failures * 1.0, cost, cost[chosen].sum()),
            "oldest_first": _affordable(trial.risk["age"], cost, cost[chosen].sum()),
        }
        parts.append(pd.DataFrame(columns).assign(year=trial.cutoff))
    cells = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return cells.assign(id=cells.index)


def _baseline(rule: str, own: pd.DataFrame, theirs: pd.DataFrame) -> dict[str, Any]:
    ratio, observed = observed_over_baseline(own, theirs), int(theirs["observed"].sum())
    return {
        "rule": rule,
        "observed": observed,
        "plan_over_rule": ratio and asdict(ratio),
        "lead_verdict": lead_verdict(ratio, int(own["observed"].sum()), observed),
    }


def _history_is_short(study: Study) -> bool:
    """Whether even the full replay could tell nothing."""
    records = study.inventory.records
    if records.first is None or records.end is None:
        return True
    years = (records.end - records.first) / np.timedelta64(365, "D")
    failures = len(study.inventory.failure_pipe)
    return bool(years < FEWEST_YEARS_BEFORE + 1 or failures < FEWEST_FAILURES)


def _apart(trials: tuple[Trial, ...]) -> list[Trial]:
    """From the latest back, those that share no year."""
    kept: list[Trial] = []
    for trial in reversed(trials):
        if not kept or trial.cutoff + trial.years <= kept[-1].cutoff:
            kept.append(trial)
    return kept


def _affordable(priority: Floats, cost: Floats, money: float) -> Bools:
    """Going down the pipes of positive priority, each that the money left still covers."""
    order, chosen = np.argsort(-priority, kind="stable"), np.zeros(len(cost), dtype=bool)
    queue, money = order[priority[order] > 0], money * (1 + 1e-9)
    while len(queue := queue[cost[queue] <= money]):
        count = int(np.searchsorted(np.cumsum(cost[queue]), money, side="right"))
        chosen[queue[:count]], money = True, money - cost[queue[:count]].sum()
        queue = queue[count:]
    return chosen

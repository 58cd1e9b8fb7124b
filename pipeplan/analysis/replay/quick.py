"""A cheap replay, read off the backtests that a run has made anyway."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from pipeplan.analysis.plan.findings import Findings
from pipeplan.analysis.replay.ratio import observed_over_claimed, verdict
from pipeplan.pipeline import Study
from pipeplan.stages.forecast.backtest import Trial
from survival.arrays import Bools, Floats


def quick_replay(study: Study) -> Findings:
    """At each cut-off, the money of the years scored goes at once to the pipes of most forecast
    failures for their cost. Every pipe pays the mean price per metre, and a whole set-up.
    """
    backtests, programme = study.forecast.modelling.backtests, study.programme
    yearly = float(np.mean(programme.budget / programme.price_index))
    per_km = 1000 * study.costs.renewal.sum() / study.inventory.active["length"].sum()
    parts, rival = [], 0
    for trial in _apart(backtests.trials):
        ranked = backtests.ranking(trial.preferred, trial.cutoff)
        if (kind := next((kind for kind in ranked if kind in trial.predicted), None)) is None:
            continue
        cost, money = per_km * trial.length + study.case.costs.worksite, yearly * trial.years
        chosen = _affordable(trial.risk[kind] * trial.length / np.maximum(cost, 1e-9), cost, money)
        failed = np.round(trial.risk["past_failures"].clip(0) * trial.length)
        rival += int(trial.observed[_affordable(failed, cost, cost[chosen].sum())].sum())
        figures = {"claimed": trial.predicted[kind][chosen], "observed": trial.observed[chosen]}
        parts.append(pd.DataFrame(figures).assign(year=trial.cutoff))
    cells = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    if cells.empty or (ratio := observed_over_claimed(cells.assign(id=cells.index))) is None:
        return Findings(summary={"quick_replay": None})
    observed = int(cells["observed"].sum())
    replay = {
        "starts": sorted(cells["year"].unique().tolist()),
        "claimed": float(cells["claimed"].sum()),
        "observed": observed,
        "observed_over_claimed": asdict(ratio),
        "verdict": verdict(ratio, observed),
        "observed_most_past_failures": rival,
    }
    return Findings(summary={"quick_replay": replay})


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

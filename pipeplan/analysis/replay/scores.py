"""One window's claims against the record."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from optim.simulation.common_error import claim_interval
from pipeplan.analysis.replay.plans import PLAN, WindowPlans
from pipeplan.analysis.replay.record import Record
from pipeplan.pipeline import PreparedCase
from survival.arrays import calendar_year

KEYS = ["start", "rule", "replanned"]
PLAN_COLUMNS = [
    *KEYS,
    *("spend", "claimed", "claimed_low", "claimed_high", "observed"),
    *("years", "pipes", "length", "new_pipe_failures", "model"),
]
PIPE_COLUMNS = [*KEYS, "id", "year", "length", "cost", "past_failures", "claimed", "observed"]
YEAR_COLUMNS = ["start", "year", "expected", "expected_low", "expected_high", "observed"]
UTILITY_COLUMNS = [
    *("start", "pipes", "length", "spend", "claimed"),
    *("failures_before_removal", "length_in_plan"),
]


@dataclass(frozen=True)
class ReplayScore:
    """A row of `replay.csv`, its pipes, and its `cells`: a row for each pipe and year counted."""

    totals: dict[str, object]
    pipes: pd.DataFrame
    cells: pd.DataFrame


def score_plans(
    plans: WindowPlans, first: PreparedCase, window: range, record: Record
) -> Iterator[ReplayScore]:
    """A claim counts only while the pipe was watched, as its failures do."""
    for replanned, by_rule in ((False, plans.fixed), (True, plans.replanned)):
        for rule, works in by_rule.items():
            keys = {"start": window.start, "rule": rule, "replanned": replanned}
            ids, after = works.pipes["id"], np.array(window) >= works.pipes[["year"]].to_numpy()
            watched = record.watched(ids, window)
            claimed, observed = works.claimed * watched, record.failures(ids, window) * after
            own = {name: works.pipes[name].to_numpy() for name in ("loading", "proneness")}
            low, high = claim_interval(claimed, replace(first.forecast.error, **own))
            totals = {
                **keys,
                "spend": works.spend,
                "claimed": claimed.sum(),
                "claimed_low": low,
                "claimed_high": high,
                "observed": observed.sum(),
                "years": len(window),
                "pipes": len(ids),
                "length": works.pipes["length"].sum(),
                "new_pipe_failures": (works.of_new_pipes * watched).sum(),
                "model": first.forecast.kind,
            }
            pipe, year = np.nonzero(after)
            cells = {"id": ids.to_numpy()[pipe], "year": window.start + year}
            cells |= {"claimed": claimed[after], "observed": observed[after]}
            pipes = works.pipes.assign(**keys, claimed=claimed.sum(1), observed=observed.sum(1))
            yield ReplayScore(
                totals,
                pipes.sort_values(["year", "id"])[PIPE_COLUMNS],
                pd.DataFrame(cells).assign(**keys),
            )


def score_years(first: PreparedCase, window: range, record: Record) -> pd.DataFrame:
    """The whole network's failures with nothing renewed, on the pipes in service at the start."""
    ids = first.inventory.active["id"]
    expected = first.trees.expectations.failures[:, : len(window)] * record.watched(ids, window)
    ranges = [claim_interval(expected * one, first.forecast.error) for one in np.eye(len(window))]
    figures = (expected.sum(axis=0), *np.transpose(ranges), record.failures(ids, window).sum(0))
    return pd.DataFrame(dict(zip(YEAR_COLUMNS, (window.start, window, *figures), strict=True)))


def score_utility(
    plans: WindowPlans, prepared: Sequence[PreparedCase], window: range, record: Record
) -> dict[str, float] | None:
    """The pipes that the utility really removed, as if a plan had chosen them for those years.

    Each is valued by the forecast of its year where there is one, or else by the start's.
    """
    ids = prepared[0].inventory.active["id"]
    removed = record.removed(ids)
    year = pd.Series(np.where(np.isnat(removed), -1, calendar_year(removed)), ids.to_numpy())
    year = year[year.isin(window)]
    if year.empty:
        return None
    parts = []
    for removed_in, own in year.groupby(year):
        then = prepared[min(int(removed_in) - window.start, len(prepared) - 1)]
        pipes, first = then.inventory.active, then.inventory.start_year
        gone, years = pipes["id"].isin(own.index).to_numpy(), range(first, window.stop)
        ids, setups = pipes["id"][gone], len(np.unique(then.worksites.index[gone]))
        expected = then.trees.expectations.failures[gone, : len(years)]
        planned = ids.isin((plans.replanned or plans.fixed)[PLAN].pipes["id"])
        figures = {
            "pipes": len(ids),
            "length": pipes["length"][gone].sum(),
            "spend": then.costs.renewal[gone].sum() + setups * then.case.costs.worksite,
            "claimed": (expected * (record.logged(years) - record.watched(ids, years))).sum(),
            "failures_before_removal": record.failures(ids, window).sum(),
            "length_in_plan": pipes["length"][gone][planned].sum(),
        }
        parts.append(figures)
    return {"start": window.start} | {name: sum(one[name] for one in parts) for name in parts[0]}

"""Surveys: what the chosen list really saves on towns whose condition is hidden, and its time.

Each town is surveyed four ways, planned again, and costed at its true rates of failure.
"""

import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import pipeplan
from benchmarks import towns
from benchmarks.measure import Figure
from optim.arrays import Bools, Floats
from optim.trees.induction import for_ever
from optim.trees.process import expectation
from optim.trees.tree import BudgetPrices
from pipeplan.analysis.plan.inspections import surveys_worth_making
from pipeplan.case import load_case
from pipeplan.pipeline import Chain, Study
from pipeplan.reading.case_file import read_case
from pipeplan.synthetic import ageing
from pipeplan.synthetic.streets import lay_out
from pipeplan.synthetic.surveys import POOR_SHARE, is_poor
from pipeplan.synthetic.town import first_pipes
from survival.models.ceiling import ceiling_of
from survival.models.leyp import LeypTrend
from survival.models.mixed_poisson import MixedPoisson, Poisson

TOWNS, PIPES, LARGE = 12, 600, 50_000
FACTORS = {"good": 0.5, "poor": 3.0}
RESULTS = [{"share": 1 - POOR_SHARE, "factor": 0.5}, {"share": POOR_SHARE, "factor": 3.0}]
INSPECTION = {"per_m": 15, "setup": 2000, "results": RESULTS}
_KEYS = {"network.method": "connectivity", "model.kind": "leyp", "plan.gap": 0.01}
_BUDGET_PER_PIPE = 50


def truths(study: Study, seed: int) -> dict[str, tuple[MixedPoisson, Bools]]:
    """By kind of town: the true failures of its pipes, and which a survey would find poor.

    The survey sees either a weakness that has shown in no failure yet, as the method supposes, or
    the very proneness that the log was drawn from.
    """
    rng = np.random.default_rng(seed)  # the same draws as made the town
    pipes = ageing.with_replacements(first_pipes(lay_out(PIPES, rng), rng), rng)
    pipes["proneness"] = ageing.proneness_of(pipes, rng)
    pipes = pipes.set_index("id").loc[study.inventory.active["id"]]
    proneness, modelling = pipes["proneness"].to_numpy(), study.forecast.modelling
    trend = LeypTrend(
        shape=ageing.SHAPE,
        scale=ageing.scale_of(pipes),
        age=ageing.RECORDS[1] - pipes["laid"].to_numpy(),
        log_level=np.log(proneness / ageing.ALPHA),
        ceiling=ceiling_of(modelling.history, study.case.model.ceiling_per_km)[modelling.active],
    )
    true = Poisson.of(trend, len(pipes))
    is_weak = np.random.default_rng([seed, 2]).random(len(pipes)) < POOR_SHARE
    weakened = true.scaled(np.where(is_weak, FACTORS["poor"], FACTORS["good"]))
    return {
        "a weakness that the log cannot show": (weakened, is_weak),
        "what the log partly shows": (true, is_poor(proneness)),
    }


def real_cost(study: Study, true: MixedPoisson, prices: BudgetPrices) -> float:
    """The plan is built as dated. Each pipe left out then follows its tree, on failures that come
    at the true rate. Later renewals pay `prices`, which are the same for every plan of a town.
    """
    result, solution, years = study.trees.for_programme, study.programme.solution, study.case.years
    tree = replace(study.trees.tree, prices=study.programme.priced_budget.prices)
    total = float(solution.spend @ solution.problem.cash_discount)
    for block in tree.solved(result.horizon, result.new_pipe_cost):
        pipes, costs = block.pipes, block.costs
        risks = true.take(pipes).risks(result.horizon, len(block.waiting[0]) - 1)
        paid = costs.renewal + prices.surcharge(tree.costs.renewal[pipes])
        plan, cost = solution.plan[pipes], for_ever(risks[-1], costs, has_clock=False)
        for year in reversed(range(result.horizon + 1)):
            if year < result.horizon:
                later = costs.discount * expectation(cost, risks[year])
                cost = later + costs.upkeep(risks[year].expected)
            if year >= years:
                cost = np.where(block.waiting[year] >= block.renewal[year], paid[year], cost)
            else:
                cost = np.where(plan == year, result.new_pipe_cost[pipes], cost)
        total += cost[0, 0].sum()
    return total


def _down_the_list(cost: pd.Series, money: float) -> list[str]:
    chosen = []
    for site, price in cost.items():
        if price <= money:
            chosen.append(str(site))
            money -= price
    return chosen


def trial(seed: int) -> Iterator[dict[str, object]]:
    """A row for each kind of town and way of choosing. The others get the money of the list."""
    with tempfile.TemporaryDirectory() as folder:
        pipeplan.example("town", folder, pipes=PIPES, seed=seed)
        inspection = {**INSPECTION, "budget": _BUDGET_PER_PIPE * PIPES}
        chain = Chain(read_case(folder, None, {**_KEYS, "inspection": inspection}))
        blind = chain.study(compared=False)
        table = surveys_worth_making(blind).tables["inspections"]
        assert table is not None
        table, site = table.set_index("worksite"), blind.worksites.names[blind.worksites.index]
        cost, own = table["cost"], table[table["chosen"]]
        risk = pd.Series(blind.trees.result.failures[:, 0]).groupby(site).sum() / table["length"]
        lists = {
            "list": list(own.index),
            "riskiest": _down_the_list(cost[risk.sort_values().index[::-1]], own["cost"].sum()),
            "random": _down_the_list(cost.sample(frac=1, random_state=seed), own["cost"].sum()),
        }
        ids, prices = blind.inventory.active["id"], blind.programme.priced_budget.prices
        for kind, (true, poor) in truths(blind, seed).items():
            unsurveyed = real_cost(blind, true, prices)
            found = pd.DataFrame(
                {"pipe": ids, "date": 2025, "result": np.where(poor, "poor", "good")}
            )
            for way, sites in lists.items():
                condition = {"file": found[np.isin(site, sites)], "factors": FACTORS}
                case = read_case(folder, None, {**_KEYS, "condition": condition})
                informed = real_cost(chain.for_case(case).study(compared=False), true, prices)
                yield {
                    "kind": kind,
                    "way": way,
                    "seed": seed,
                    "cost": cost[sites].sum(),
                    "claimed": table["value"][sites].sum(),
                    "real": unsurveyed - informed,
                }


def _mean(values: Floats | pd.Series) -> str:
    return f"{np.mean(values):,.0f} ± {np.std(values, ddof=1) / np.sqrt(len(values)):,.0f}"


def trial_figures(rows: pd.DataFrame) -> Iterator[Figure]:
    for kind, own in rows.assign(net=rows["real"] - rows["cost"]).groupby("kind", sort=False):
        net, chosen = own.pivot_table("net", "seed", "way"), own[own["way"] == "list"]
        yield Figure(
            f"Real net saving of the list, where a survey sees {kind}",
            _mean(net["list"]),
            "none set",
            f"mean and standard error of {len(net)} towns, against no survey; riskiest first "
            f"{_mean(net['riskiest'])}, at random {_mean(net['random'])}; lead over the riskiest "
            f"{_mean(net['list'] - net['riskiest'])}; cost {chosen['cost'].mean():,.0f}",
        )
        yield Figure(
            f"Real over claimed value, where a survey sees {kind}",
            f"{chosen['real'].sum() / chosen['claimed'].sum():.2f}",
            "none set",
            f"real {_mean(chosen['real'])}, claimed {chosen['claimed'].mean():,.0f}",
        )


def time_figure() -> Figure:
    with towns.town(LARGE) as folder:
        start = time.process_time()
        result = pipeplan.run(folder, workers=1)
        result.write(folder / "results")
        whole = time.process_time() - start
        inspection = {**INSPECTION, "budget": _BUDGET_PER_PIPE * LARGE}
        study = replace(result._study, case=load_case(folder, None, {"inspection": inspection}))
        start = time.process_time()
        chosen = surveys_worth_making(study).summary["inspections"]["chosen"]
        own = time.process_time() - start
    return Figure(
        f"Valuing surveys over a run without, {LARGE:,} pipes",
        f"{own / whole:.2f}",
        "at most 0.5",
        f"{own:.1f} against {whole:.1f} s of CPU; {chosen:,} worksites chosen",
    )


def measure() -> Iterator[Figure]:
    yield from trial_figures(pd.DataFrame([row for seed in range(TOWNS) for row in trial(seed)]))
    yield time_figure()

"""Which worksites move from one plan to another, and which stay in all of them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pipeplan.analysis.variants.plan_summary import PlanSummary
from pipeplan.pipeline import PreparedCase

CHANGES = ("added", "dropped", "earlier", "later", "altered")
Plans = Mapping[str, pd.DataFrame]
"""Each plan's `PlanSummary.renewals`, by name."""


def on_same_worksites(summaries: Mapping[str, PlanSummary], reference: PreparedCase) -> Plans:
    """Variants may group pipes differently, so a pipe counts under its worksite in `reference`."""
    names = reference.worksites.names[reference.worksites.index]
    worksite = pd.Series(names, reference.inventory.active["id"].to_numpy())
    plans = {}
    for name, summary in summaries.items():
        own = summary.renewals
        shared = worksite.reindex(own.index)
        plans[name] = own.assign(worksite=shared.where(shared.notna(), own["worksite"]))
    return plans


def move_table(plans: Plans, base: str, key: str) -> pd.DataFrame:
    """A row for each plan and worksite that differs from `base`. Empty if `base` has no plan.

    A worksite's year is its first. It is `altered` if that stays, but not all of its works do.
    """
    if base not in plans:
        columns = ["worksite", "change", "base_year", "year", "base_length", "length"]
        return pd.DataFrame(columns=[key, *columns])
    tables = {name: _moves(plans[base], plan) for name, plan in plans.items()}
    return pd.concat(tables, names=[key, "worksite"]).reset_index()


def count_moves(moves: pd.DataFrame, key: str, names: list[str]) -> pd.DataFrame:
    """By name, the number of worksites with each kind of change."""
    counts = {
        f"worksites_{change}": [
            int(np.sum(moves[key][moves["change"] == change] == n)) for n in names
        ]
        for change in CHANGES
    }
    return pd.DataFrame(counts, index=names, dtype="Int64")


def worksite_table(plans: Plans) -> pd.DataFrame:
    """A row for each worksite in any plan, the surest first, with its year in each."""
    years = pd.DataFrame({name: _by_worksite(plan)["year"] for name, plan in plans.items()})
    pipes = pd.concat(plans.values())
    always = pipes[pipes.groupby(level=0)["year"].transform("size") == len(plans)]
    table = pd.DataFrame(
        {
            "in_every_plan": years.notna().all(axis=1),
            "plans": years.count(axis=1),
            "earliest_year": years.min(axis=1).astype("Int64"),
            "latest_year": years.max(axis=1).astype("Int64"),
            "length_in_every_plan": always.groupby("worksite")["length"].sum() / len(plans),
        }
    ).fillna({"length_in_every_plan": 0.0})
    table = table.join(years.astype("Int64").add_prefix("year_")).rename_axis("worksite")
    order = ["plans", "latest_year", "earliest_year", "worksite"]
    return table.reset_index().sort_values(
        order, ascending=[False, True, True, True], ignore_index=True
    )


def _by_worksite(plan: pd.DataFrame) -> pd.DataFrame:
    return plan.groupby("worksite").agg(year=("year", "min"), length=("length", "sum"))


def _moves(base: pd.DataFrame, plan: pd.DataFrame) -> pd.DataFrame:
    pipes = base.add_prefix("base_").join(plan, how="outer")
    moved = pipes[(pipes["base_year"] != pipes["year"]) | (pipes["base_action"] != pipes["action"])]
    table = _by_worksite(base).add_prefix("base_").join(_by_worksite(plan), how="outer")
    table = table[table.index.isin([*moved["worksite"], *moved["base_worksite"]])]
    before, after = table["base_year"].astype(float), table["year"].astype(float)
    kinds = [before.isna(), after.isna(), after < before, after > before]
    return pd.DataFrame(
        {
            "change": np.select(kinds, CHANGES[:-1], CHANGES[-1]),
            "base_year": before.astype("Int64"),
            "year": after.astype("Int64"),
            "base_length": table["base_length"].fillna(0.0),
            "length": table["length"].fillna(0.0),
        }
    ).sort_index()

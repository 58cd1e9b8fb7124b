"""A solved variant of a case, cut down to what comparisons need: small enough to send back."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from pipeplan.analysis.plan.works.actions import action_names, length_treated
from pipeplan.analysis.variants.solving import Unsolved
from pipeplan.pipeline import PreparedCase, Study
from pipeplan.remarks import Remarks

_YEAR_COLUMNS = ["year", "budget", "spend", "length_renewed", "expected_failures"]


@dataclass(frozen=True, eq=False)
class PlanSummary:
    """figures: one row of a comparison, by column.
    years: by programme year, with `budget_value`.
    renewals: `worksite`, `year`, `length` and `action` of each planned pipe, indexed by its id.
    budget_after: the yearly money assumed after the programme.
    """

    status: str
    figures: pd.Series
    years: pd.DataFrame
    renewals: pd.DataFrame
    remarks: Remarks
    budget_after: float = np.inf

    @classmethod
    def of(cls, study: Study) -> Self:
        programme, solution = study.programme, study.programme.solution
        problem, planned, unserved = solution.problem, solution.planned, study.costs.unserved_m3
        by_year = (
            problem.first_year + np.arange(problem.years),
            programme.budget,
            solution.spend,
            solution.length_renewed,
            solution.failures.sum(axis=0),
        )
        years = pd.DataFrame(dict(zip(_YEAR_COLUMNS, by_year, strict=True)))
        renewals = pd.DataFrame(
            {
                "worksite": study.worksites.names[study.worksites.index[planned]],
                "year": problem.first_year + solution.plan[planned],
                "length": problem.length[planned],
                "action": action_names(solution)[planned],
            },
            index=study.inventory.active["id"].to_numpy()[planned],
        )
        figures = {
            "budget": programme.budget.mean(),
            "spend": solution.spend.sum(),
            "expected_cost": solution.expected_cost,
            "expected_failures": solution.expected_failures,
            "length_renewed": solution.length_renewed.sum(),
            "renewal_rate": solution.length_renewed.mean() / problem.length.sum(),
            "unserved_m3": np.nan if unserved is None else (unserved @ solution.failures).sum(),
            "pipes_renewed": len(solution.renewed),
            "worksites": solution.worksites_opened,
            "saving": problem.deferral_cost - solution.expected_cost,
            "failures_avoided": problem.expectations.failures.sum() - solution.expected_failures,
            "benefit": programme.schedule.benefit,
            "benefit_bound": programme.schedule.bound,
            "gap": programme.schedule.gap,
        }
        if problem.actions:
            figures["length_treated"] = length_treated(solution)
        years["budget_value"] = programme.budget_value
        after = programme.priced_budget.after
        return cls(programme.status, pd.Series(figures), years, renewals, programme.remarks, after)


Variants = Mapping[str, PlanSummary | Unsolved]


def solve_and_summarise(prepared: PreparedCase) -> PlanSummary:
    return PlanSummary.of(Study.of(prepared, prepared.schedule()))


def solved(variants: Variants) -> dict[str, PlanSummary]:
    return {name: one for name, one in variants.items() if isinstance(one, PlanSummary)}


def common_remarks(variants: Variants) -> Remarks:
    """The scheduling's notes that hold for every plan, and all that it read."""
    each = [one.remarks for one in solved(variants).values()]
    merged = sum(each, Remarks())
    notes = tuple(note for note in merged.notes if all(note in one.notes for one in each))
    return replace(merged, notes=notes)


def figure_table(variants: Variants) -> pd.DataFrame:
    """A row for each variant, indexed by name. One with no plan has a `note` and no figures."""
    figures = pd.DataFrame({name: one.figures for name, one in solved(variants).items()})
    if "length_treated" in figures.index:
        figures.loc["length_treated"] = figures.loc["length_treated"].fillna(0)
    table = figures.T.reindex(list(variants)).astype(
        {"pipes_renewed": "Int64", "worksites": "Int64"}
    )
    table.insert(0, "status", [one.status for one in variants.values()])
    return table.assign(
        note=[one.reason if isinstance(one, Unsolved) else "" for one in variants.values()]
    )


def stacked_years(variants: Variants, key: str) -> pd.DataFrame:
    """Every plan's years, with the variant's name in the column `key`."""
    years = {name: one.years for name, one in solved(variants).items()}
    return pd.concat(years, names=[key]).reset_index(key).reset_index(drop=True)

"""What is written of several plans, as plain data."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeplan.analysis.plan.summary_types import LaterBudget
from pipeplan.analysis.provenance import Provenance, provenance
from pipeplan.analysis.variants.plan_summary import PlanSummary, Variants, solved
from pipeplan.analysis.variants.solving import NOT_RUN, Unsolved
from pipeplan.language import tr, tr_n
from pipeplan.pipeline import PreparedCase
from pipeplan.remarks import Remarks


class VariantsSummary(Provenance):
    """Of `compare`, `frontier` and `sensitivity`. `budget_after` lists the plans' own."""

    name: str
    objective: str
    currency: str
    start_year: int
    years: int
    budget_after: list[LaterBudget]


@dataclass(frozen=True)
class VariantTables:
    """A row for each variant, for each plan and year, and for each worksite in any plan."""

    summary: VariantsSummary
    table: pd.DataFrame
    years: pd.DataFrame
    worksites: pd.DataFrame


def summarise_variants(
    reference: PreparedCase, variants: Variants, remarks: Remarks
) -> VariantsSummary:
    case = reference.case
    notes = [
        _unfinished(name, one)
        for name, one in variants.items()
        if one.status not in ("optimal", NOT_RUN)
    ]
    if left := sum(one.status == NOT_RUN for one in variants.values()):
        notes.append(
            tr_n(
                "Ctrl-C stopped the work with {n} left unsolved.",
                "Ctrl-C stopped the work with {n} left unsolved.",
                left,
            )
        )
    if issues := len(remarks.issues):
        notes.append(
            tr_n(
                "{n:,} row was dropped or changed: `pipeplan check` lists it.",
                "{n:,} rows were dropped or changed: `pipeplan check` lists them.",
                issues,
            )
        )
    later = sorted({one.budget_after for one in solved(variants).values()})
    return {
        "name": case.title,
        "objective": case.plan.objective,
        "currency": case.currency,
        "start_year": reference.inventory.start_year,
        "years": case.years,
        "budget_after": [one if np.isfinite(one) else "unlimited" for one in later],
        **provenance(case, Remarks.of(notes) + remarks),
    }


def frontier_steps(table: pd.DataFrame) -> pd.Series:
    """The benefit that each budget adds to the last one with a plan. One with no works has none."""
    planned = table.dropna(subset="benefit")
    return planned["total_benefit"].diff().where(planned["spend"] > 0).reindex(table.index)


def _unfinished(name: str, one: PlanSummary | Unsolved) -> str:
    if isinstance(one, Unsolved):
        return tr("{name} has no plan. {why}", name=name, why=one.reason)
    note = tr("{name} stopped early, at a gap of {gap:.2%}.", name=name, gap=one.figures["gap"])
    remedy = tr("Raise plan.time_limit to go on.")
    return f"{note} {remedy}" if one.status == "time_limit" else note

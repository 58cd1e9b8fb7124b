"""What is written of several plans, as plain data."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from pipeplan.analysis.provenance import provenance
from pipeplan.analysis.variants.plan_summary import Variants
from pipeplan.analysis.variants.solving import NOT_RUN, Unsolved
from pipeplan.pipeline import PreparedCase
from pipeplan.remarks import Remarks


@dataclass(frozen=True)
class VariantTables:
    """A row for each variant, for each plan and year, and for each worksite in any plan."""

    summary: dict[str, Any]
    table: pd.DataFrame
    years: pd.DataFrame
    worksites: pd.DataFrame


def summarise_variants(
    reference: PreparedCase, variants: Variants, remarks: Remarks
) -> dict[str, Any]:
    case = reference.case
    notes = [
        f"{name} has no plan. {one.reason}"
        if isinstance(one, Unsolved)
        else f"{name} stopped early, at a gap of {one.figures['gap']:.2%}."
        + " Raise plan.time_limit to go on." * (one.status == "time_limit")
        for name, one in variants.items()
        if one.status not in ("optimal", NOT_RUN.status)
    ]
    if left := sum(one.status == NOT_RUN.status for one in variants.values()):
        notes.append(f"Ctrl-C stopped the work with {left} left unsolved.")
    if issues := len(remarks.issues):
        notes.append(f"{issues:,} rows were dropped or changed: `pipeplan check` lists them.")
    return {
        "name": case.title,
        "objective": case.plan.objective,
        "currency": case.currency,
        "start_year": reference.inventory.start_year,
        "years": case.years,
        **provenance(case, Remarks.of(notes) + remarks),
    }

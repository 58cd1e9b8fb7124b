"""What the reports of several plans have in common."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pipeplan.analysis.variants.tables import VariantTables
from pipeplan.writing.report import words
from pipeplan.writing.report.blocks import Figure, Lead, Page, Section

_CAUTIONS = {
    "infeasible": "No plan meets the rules for {}.",
    "not_run": "The work was stopped before it came to {}.",
    "interrupted": "The search was interrupted for {}, so a better plan may exist.",
    "time_limit": "The search ran out of time for {}, so a better plan may exist.",
}


def variants_page(
    tables: VariantTables, subject: str, lead: Lead, sections: Sequence[Section]
) -> Page:
    period = words.period(tables.summary["start_year"], tables.summary["years"])
    lead = lead.below(tables.summary["alerts"])
    return Page(tables.summary["name"], f"Water-main renewal {period}: {subject}", lead, sections)


def plan_figure(value: str, label: str, row: Any) -> Figure:
    """`row` is the plan's, in the table of variants."""
    length, avoided = words.distance(row.length_renewed), words.expected(row.failures_avoided)
    return Figure(value, label, f"{length} renewed, {avoided} fewer failures than with no works")


def unfinished(table: pd.DataFrame, names: Sequence[str]) -> list[str]:
    """A warning of the variants that have no plan, or none proven. `names` is by row."""
    sentences = [
        caution.format(words.listed(concerned))
        for status, caution in _CAUTIONS.items()
        if (
            concerned := [n for n, one in zip(names, table["status"], strict=True) if one == status]
        )
    ]
    return [" ".join(sentences)] if sentences else []

"""What the reports of several plans have in common."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pipeplan.analysis.variants.tables import VariantTables
from pipeplan.language import listed, marked, tr
from pipeplan.writing.report.blocks import HeadlineFigure, Lead, Page, Section
from pipeplan.writing.sentences import words

_CAUTIONS = {
    "infeasible": marked("No plan meets the rules for {plans}."),
    "invalid": marked(
        "There is no plan for {plans}, whose settings need mending. The notes say how."
    ),
    "not_run": marked("The work was stopped before it came to {plans}."),
    "interrupted": marked("The search was interrupted for {plans}, so a better plan may exist."),
    "time_limit": marked("The search ran out of time for {plans}, so a better plan may exist."),
}


def variants_page(
    tables: VariantTables, subject: str, lead: Lead, sections: Sequence[Section]
) -> Page:
    period = words.period(tables.summary["start_year"], tables.summary["years"])
    lead = lead.below(tables.summary["alerts"])
    subject = tr("Water-main renewal {period}: {subject}", period=period, subject=subject)
    return Page(tables.summary["name"], subject, lead, sections)


def plan_figure(value: str, label: str, row: Any) -> HeadlineFigure:
    """`row` is the plan's, in the table of variants."""
    length, avoided = words.distance(row.length_renewed), words.expected(row.failures_avoided)
    detail = tr(
        "{length} renewed, {failures} fewer failures than with no works",
        length=length,
        failures=avoided,
    )
    return HeadlineFigure(value, label, detail)


def proofs(planned: pd.DataFrame) -> str:
    return tr(
        "Each plan's benefit is proven within {gap:.2%} of the best possible.",
        gap=planned["gap"].max(),
    )


def unfinished(table: pd.DataFrame, names: Sequence[str]) -> list[str]:
    """A warning of the variants that have no plan, or none proven. `names` is by row."""
    sentences = [
        tr(caution, plans=listed(concerned))
        for status, caution in _CAUTIONS.items()
        if (
            concerned := [n for n, one in zip(names, table["status"], strict=True) if one == status]
        )
    ]
    return [" ".join(sentences)] if sentences else []

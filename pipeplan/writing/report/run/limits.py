"""What the works come to, against each limit that the case sets on them."""

import pandas as pd

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import tr
from pipeplan.writing.report.blocks import Column, Section, ShortTable
from pipeplan.writing.sentences import words


def limits_section(run: RunData) -> Section | None:
    if (table := run.tables["limits"]) is None:
        return None
    sums = {"length": tr("Length, m"), "cost": words.in_currency(tr("Spend"), run.facts.currency)}
    whole = words.period(run.summary["start_year"], run.summary["years"])
    shown = table.assign(
        limit=table["label"].where(table["label"] != "", table["limit"]),
        column=table["column"].replace(sums),
        year=[whole if pd.isna(year) else str(year) for year in table["year"]],
    )
    figures = {"achieved": tr("In the plan"), "min": tr("At least"), "max": tr("At most")}
    is_small = table[list(figures)].abs().max(axis=1).between(0, 100, inclusive="neither").any()
    layout = {
        "limit": Column(tr("Limit")),
        "column": Column(tr("Sum of")),
        "year": Column(tr("Year")),
    } | {
        name: Column(title, ",.2f" if is_small else ",.0f")
        for name, title in figures.items()
        if table[name].notna().any()
    }
    return Section("limits", tr("Limits on the works"), [ShortTable.of(shown, layout)])

"""What is renewed, and what is treated instead."""

import pandas as pd

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.report import words
from pipeplan.writing.report.blocks import Chart, Charts, Column, Section, Series, Table, colours


def action_totals(run: RunData) -> pd.DataFrame:
    """A row for each action that the case offers, renewal first."""
    totals = pd.DataFrame.from_dict(run.summary["actions"], orient="index")
    avoided = run.programme.groupby("action")["failures_avoided"].sum()
    return totals.assign(
        failures_avoided=avoided.reindex(totals.index, fill_value=0.0),
        name=totals.index.map(words.label),
    )


def actions_section(run: RunData) -> Section | None:
    if (table := run.tables["actions"]) is None:
        return None
    actions = list(table.groupby("action", sort=False))

    def chart(title: str, unit: str, column: str) -> Chart:
        series = [
            Series(words.label(str(name)), own["year"], own[column], "bar", colour)
            for (name, own), colour in zip(actions, colours(len(actions)), strict=True)
        ]
        return Chart(title, unit, series, kind="stacked")

    money = f"{run.facts.currency or 'Money'} a year"
    charts = [chart("Spend", money, "spend"), chart("Length", "Metres a year", "length")]
    layout = {
        "name": Column("Action"),
        "jobs": Column("Jobs", ",.0f"),
        "length": Column("Length, m", ",.0f"),
        "spend": Column(words.in_currency("Spend", run.facts.currency), ",.0f"),
        "failures_avoided": Column("Failures avoided", ",.1f"),
    }
    return Section("actions", "Actions", [Charts(charts), Table.of(action_totals(run), layout)])

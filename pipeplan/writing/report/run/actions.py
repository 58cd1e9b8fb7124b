"""What is renewed, and what is treated instead."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import tr
from pipeplan.writing.report.blocks import (
    Chart,
    Charts,
    Column,
    Section,
    Series,
    ShortTable,
    colours,
)
from pipeplan.writing.sentences import names, words
from pipeplan.writing.sentences.actions import action_totals


def actions_section(run: RunData) -> Section | None:
    if (table := run.tables["actions"]) is None:
        return None
    actions = list(table.groupby("action", sort=False))

    def chart(title: str, unit: str, column: str) -> Chart:
        series = [
            Series(names.action(str(name)), own["year"], own[column], "bar", colour)
            for (name, own), colour in zip(actions, colours(len(actions)), strict=True)
        ]
        return Chart(title, unit, series, kind="stacked")

    money = words.a_year(run.facts.currency)
    charts = [
        chart(tr("Spend"), money, "spend"),
        chart(tr("Length"), tr("Metres a year"), "length"),
    ]
    layout = {
        "name": Column(tr("Action")),
        "jobs": Column(tr("Jobs"), ",.0f"),
        "length": Column(tr("Length, m"), ",.0f"),
        "spend": Column(words.in_currency(tr("Spend"), run.facts.currency), ",.0f"),
        "failures_avoided": Column(tr("Failures avoided"), ",.1f"),
    }
    return Section(
        "actions", tr("Actions"), [Charts(charts), ShortTable.of(action_totals(run), layout)]
    )

"""A plan against the usual rules of thumb."""

import pandas as pd

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.report import words
from pipeplan.writing.report.blocks import (
    BLUE,
    GREY,
    Chart,
    Charts,
    Column,
    Section,
    Series,
    Table,
    Text,
)

_RULES = {
    "do_nothing": "Renew nothing",
    "oldest_first": "Oldest first",
    "most_past_failures": "Most past failures",
    "best_benefit_per_cost": "Best benefit per cost",
}


def baselines_section(run: RunData) -> Section:
    summary = run.summary
    title, currency = "Against the usual rules", summary["currency"]
    if not summary["baselines"]:
        return Section("rules", title, [Text("The run stopped before the usual rules were tried.")])
    rows = {"This plan": summary}
    for name, figures in summary["baselines"].items():
        obliged = name == "do_nothing" and figures["spend"] > 0
        rows["Only what is required" if obliged else _RULES.get(name, name)] = figures
    table = pd.DataFrame(list(rows.values())).assign(name=list(rows))
    table["saving"] = summary["deferral_cost"] - table["expected_cost"]
    table["avoided"] = summary["deferral_failures"] - table["expected_failures"]
    table["excess"] = (table["expected_cost"] - summary["expected_cost"])[1:]
    layout = {
        "name": Column("Choice of pipes"),
        "spend": Column("Works", ",.0f"),
        "length_renewed": Column("Renewed, m", ",.0f"),
        "expected_failures": Column("Failures", ",.1f"),
        "expected_unserved": Column("Unserved, m³", ",.0f"),
        "expected_cost": Column("Long-run cost", ",.0f"),
        "excess": Column("Against this plan", "+z,.0f"),
    }
    text = f"Each rule is given the same budget and the same constraints. {words.LONG_RUN}"
    charts = [_rule_charts(table[table["spend"] > 0], currency)] if table["spend"].any() else []
    return Section("rules", title, [Text(text), *charts, Table.of(table, layout)])


def _rule_charts(table: pd.DataFrame, currency: str) -> Charts:
    colours = [BLUE if name == "This plan" else GREY for name in table["name"]]
    saving = Series("Saving", table["name"], table["saving"], "bar", colours)
    avoided = Series("Failures avoided", table["name"], table["avoided"], "bar", colours)
    net = words.in_currency("Against renewing nothing, net of the works", currency)
    return Charts(
        [
            Chart("Long-run saving", net, [saving], kind="ranking"),
            Chart("Failures avoided", "During the programme", [avoided], ",.1f", "ranking"),
        ]
    )

"""A plan against the usual rules of thumb."""

import pandas as pd

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.language import marked, tr
from pipeplan.writing.report.blocks import (
    BLUE,
    GREY,
    Block,
    Chart,
    Charts,
    Column,
    Layout,
    Section,
    Series,
    ShortTable,
    Text,
)
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.baselines import (
    MODEL_ESTIMATES,
    baseline_table,
    spending_all,
)
from pipeplan.writing.sentences.long_run import long_run_legend

_METHOD = marked(
    "Each rule of thumb is given the money that this plan spends, and must keep to the same yearly "
    "budgets and rules. In every row, renewal goes on after the programme where it pays. "
    "“Best benefit per cost” ranks by pipeplan's own forecast, and so shows what optimising adds."
)


def baselines_section(run: RunData) -> Section:
    summary, title = run.summary, tr("Against the usual rules")
    if not summary["baselines"]:
        return Section(
            "rules", title, [Text(tr("The run stopped before the usual rules were tried."))]
        )
    equal = baseline_table(summary, at_equal_spend=True)
    whole = baseline_table(summary, at_equal_spend=False)
    blocks: list[Block] = [
        Text(" ".join([tr(_METHOD), tr(MODEL_ESTIMATES), long_run_legend(summary)])),
        *([_charts(equal[equal["spend"] > 0], summary)] if summary["spend"] else []),
        ShortTable.of(equal, _layout()),
        ShortTable.of(
            whole, _layout(), tr("If each rule were given the whole budget"), folded=True
        ),
        *map(Text, spending_all(summary)),
    ]
    return Section("rules", title, blocks)


def _charts(table: pd.DataFrame, summary: RunSummary) -> Charts:
    names, colours = table["name"], [BLUE, *[GREY] * (len(table) - 1)]
    saving = Series(
        tr("Saving"), names, summary["deferral_cost"] - table["expected_cost"], "bar", colours
    )
    fewer = summary["deferral_failures"] - table["expected_failures"]
    avoided = Series(tr("Failures avoided"), names, fewer, "bar", colours)
    return Charts(
        [
            Chart(tr("Long-run saving"), words.against_idle(summary), [saving], kind="ranking"),
            Chart(
                tr("Failures avoided"),
                tr("Against no works, during the programme"),
                [avoided],
                ",.1f",
                "ranking",
            ),
        ]
    )


def _layout() -> Layout:
    return {
        "name": Column(tr("Choice of pipes")),
        "spend": Column(tr("Works"), ",.0f"),
        "length_renewed": Column(tr("Renewed, m"), ",.0f"),
        "length_treated": Column(tr("Treated, m"), ",.0f"),
        "expected_failures": Column(tr("Failures"), ",.1f"),
        "expected_unserved": Column(tr("Unserved water, m³"), ",.0f"),
        "expected_cost": Column(tr("Long-run cost"), ",.0f"),
        "excess": Column(tr("Against this plan"), "+z,.0f"),
    }

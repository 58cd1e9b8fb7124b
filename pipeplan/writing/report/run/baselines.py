"""A plan against the usual rules of thumb."""

import pandas as pd

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.headline import Summary, baseline_table
from pipeplan.writing.report import words
from pipeplan.writing.report.blocks import (
    BLUE,
    GREY,
    Block,
    Chart,
    Charts,
    Column,
    Section,
    Series,
    Table,
    Text,
)

_LAYOUT = {
    "name": Column("Choice of pipes"),
    "spend": Column("Works", ",.0f"),
    "length_renewed": Column("Renewed, m", ",.0f"),
    "length_treated": Column("Treated, m", ",.0f"),
    "expected_failures": Column("Failures", ",.1f"),
    "expected_unserved": Column("Unserved, m³", ",.0f"),
    "expected_cost": Column("Long-run cost", ",.0f"),
    "excess": Column("Against this plan", "+z,.0f"),
}
_METHOD = (
    "Each rule of thumb is given the money that this plan spends, in the same years, and must meet "
    "the same rules on works. In every row, renewal goes on after the programme where it pays. "
    "“Best benefit per cost” ranks by pipeplan's own forecast, and so shows what optimising adds."
)


def baselines_section(run: RunData) -> Section:
    summary, title = run.summary, "Against the usual rules"
    if not summary["baselines"]:
        return Section("rules", title, [Text("The run stopped before the usual rules were tried.")])
    equal = baseline_table(summary, at_equal_spend=True)
    whole = baseline_table(summary, at_equal_spend=False)
    blocks: list[Block] = [
        Text(f"{_METHOD} {words.LONG_RUN}"),
        *([_charts(equal[equal["spend"] > 0], summary)] if summary["spend"] else []),
        Table.of(equal, _LAYOUT),
        Table.of(whole, _LAYOUT, "If each rule were given the whole budget", folded=True),
    ]
    return Section("rules", title, blocks)


def _charts(table: pd.DataFrame, summary: Summary) -> Charts:
    names, colours = table["name"], [BLUE, *[GREY] * (len(table) - 1)]
    saving = Series(
        "Saving", names, summary["deferral_cost"] - table["expected_cost"], "bar", colours
    )
    fewer = summary["deferral_failures"] - table["expected_failures"]
    avoided = Series("Failures avoided", names, fewer, "bar", colours)
    return Charts(
        [
            Chart("Long-run saving", words.against_idle(summary), [saving], kind="ranking"),
            Chart(
                "Failures avoided",
                "Against no works, during the programme",
                [avoided],
                ",.1f",
                "ranking",
            ),
        ]
    )

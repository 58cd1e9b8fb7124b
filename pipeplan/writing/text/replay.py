"""A replay, for the terminal."""

import pandas as pd

from pipeplan.analysis.replay.plans import PLAN
from pipeplan.analysis.replay.study import ReplayData
from pipeplan.writing.replay_findings import METHOD, findings, headline, pooled_table, survivors
from pipeplan.writing.text.layout import columns, with_remarks, wrapped

_STARTS = {
    "Plan from": "{start}",
    "Model": "{model}",
    "Spend": "{spend:,.0f}",
    "Claimed": "{claimed:,.1f}",
    "Range": "{claimed_low:,.0f} to {claimed_high:,.0f}",
    "Real": "{observed:,}",
}
_POOLED = {
    "Spend": "{spend:,.0f}",
    "Claimed": "{claimed:,.1f}",
    "Real": "{observed:,}",
    "Real / claimed": "{ratio}",
    "The plan's real lead": "{lead}",
}


def describe_replay(data: ReplayData) -> str:
    summary, table = data.summary, data.table
    blocks = [
        [f"{summary['name']}, scenario {summary['scenario']}: replay", f"{headline(summary)}."]
    ]
    blocks += map(wrapped, findings(data))
    if len(table):
        blocks.append(_rows(table[(table["rule"] == PLAN) & ~table["replanned"]], _STARTS))
        for replanned, title in ((False, "Fixed dates"), (True, "Planned each year")):
            if len(pooled := pooled_table(summary, replanned=replanned)):
                blocks.append(_rows(pooled, {title: "{name}", **_POOLED}))
        blocks += [wrapped(METHOD), wrapped(survivors(summary))]
    return with_remarks(["\n\n".join(map("\n".join, blocks))], summary, pd.DataFrame())


def _rows(table: pd.DataFrame, layout: dict[str, str]) -> list[str]:
    rows = ([cell.format_map(row) for cell in layout.values()] for row in table.to_dict("records"))
    return columns(list(layout), rows)

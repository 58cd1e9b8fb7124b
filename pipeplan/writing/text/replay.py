"""A replay, for the terminal."""

import pandas as pd

from pipeplan.analysis.replay.plans import PLAN
from pipeplan.analysis.replay.study import ReplayData
from pipeplan.language import shown, tr
from pipeplan.writing.sentences import names
from pipeplan.writing.sentences.replay import METHOD, findings, headline, pooled_table, survivors
from pipeplan.writing.text.layout import Layout, table_lines, with_remarks, wrapped


def describe_replay(data: ReplayData) -> str:
    summary, table = data.summary, data.table
    subject = tr(
        "{name}, scenario {scenario}: replay", name=summary["name"], scenario=summary["scenario"]
    )
    blocks = [[subject, *wrapped(f"{headline(summary)}.")], *map(wrapped, findings(data))]
    if len(table):
        blocks.append(_start_lines(table[(table["rule"] == PLAN) & ~table["replanned"]]))
        for replanned, title in ((False, tr("Fixed dates")), (True, tr("Planned each year"))):
            if len(pooled := pooled_table(summary, replanned=replanned)):
                blocks.append(table_lines(pooled, _pooled_layout(title)))
        blocks += [wrapped(tr(METHOD)), wrapped(survivors(summary))]
    return with_remarks(["\n\n".join(map("\n".join, blocks))], summary, pd.DataFrame())


def _start_lines(starts: pd.DataFrame) -> list[str]:
    layout = {
        "start": (tr("Plan from"), ""),
        "model": (tr("Model"), ""),
        "spend": (tr("Spend"), ",.0f"),
        "claimed": (tr("Claimed"), ",.1f"),
        "range": (tr("Range"), ""),
        "observed": (tr("Real"), ","),
    }
    ranges = [
        tr("{low} to {high}", low=shown(low, ",.0f"), high=shown(high, ",.0f"))
        for low, high in zip(starts["claimed_low"], starts["claimed_high"], strict=True)
    ]
    return table_lines(starts.assign(range=ranges, model=starts["model"].map(names.model)), layout)


def _pooled_layout(title: str) -> Layout:
    return {
        "name": (title, ""),
        "spend": (tr("Spend"), ",.0f"),
        "claimed": (tr("Claimed"), ",.1f"),
        "observed": (tr("Real"), ","),
        "ratio": (tr("Real / claimed"), ""),
        "lead": (tr("The plan's real lead"), ""),
    }

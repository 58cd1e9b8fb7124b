"""Tables, paragraphs and remarks as lines for the terminal."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from pipeplan.language import shown, tr, tr_in
from pipeplan.reading.programme.listing import RENEW
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.notes import other_notes

_WIDTH = 96

Layout = Mapping[str, tuple[str, str]]
"""By column: its heading and its format."""


def wrapped(paragraph: str) -> list[str]:
    return textwrap.wrap(paragraph, _WIDTH)


def columns(header: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    """Lines of a table whose first column is set left, and the others right."""
    table = [header, *rows]
    first, *widths = (max(map(len, column)) for column in zip(*table, strict=True))
    return [
        "  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]).rstrip() for row in table
    ]


def table_lines(table: pd.DataFrame, layout: Layout) -> list[str]:
    rows = (
        [
            "-" if pd.isna(row[name]) else shown(row[name], form)
            for name, (_, form) in layout.items()
        ]
        for row in table.to_dict("records")
    )
    return columns([heading for heading, _ in layout.values()], rows)


def title(summary: Mapping[str, Any], subject: str) -> str:
    name, scenario = summary["name"], summary["scenario"]
    return tr(
        "{name}, scenario {scenario}, {subject}", name=name, scenario=scenario, subject=subject
    )


def network_size(summary: Mapping[str, Any]) -> str:
    return f"{words.pipes(summary['pipes'])}, {shown(summary['length'] / 1000, ',.1f')} km"


def action(name: str) -> str:
    """Other actions have the names that the case gives them."""
    return tr_in("action", "renew") if name == RENEW else name


def remark_lines(notes: Sequence[str], issues: pd.DataFrame) -> list[str]:
    lines = []
    if len(issues):
        counts = issues.groupby(["file", "problem"], sort=False).size()
        lines += ["", tr("Rows dropped or changed (each is listed in data_issues.csv):")]
        for (file, problem), count in counts.items():
            text = tr("{name}: {problem}", name=file, problem=problem)
            lines.append(f"  {shown(count, '>7,')}  {text}")
    if notes:
        lines += ["", tr("Notes:")]
    for note in notes:
        lines += textwrap.wrap(note, _WIDTH, initial_indent="  - ", subsequent_indent="    ")
    return lines


def alert_lines(alerts: Sequence[str]) -> list[str]:
    """What goes above any result."""
    return [
        line
        for alert in alerts
        for line in textwrap.wrap(
            alert, _WIDTH, initial_indent="! ", subsequent_indent="  ", break_on_hyphens=False
        )
    ]


def with_remarks(lines: Sequence[str], summary: Mapping[str, Any], issues: pd.DataFrame) -> str:
    """A result's lines, below its alerts and above its other remarks."""
    top = [*alert_lines(summary["alerts"]), ""] if summary["alerts"] else []
    return "\n".join([*top, *lines, *remark_lines(other_notes(summary), issues)])

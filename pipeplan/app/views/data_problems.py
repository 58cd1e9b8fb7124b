"""What `check` finds, in a table and on the map."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

import pipeplan
from pipeplan.analysis.materials import material_names
from pipeplan.analysis.plan.facts import geometry_of
from pipeplan.api.check import CheckResult
from pipeplan.app.views.prices import as_read, price_tables
from pipeplan.app.views.task import Task, View
from pipeplan.case import Case
from pipeplan.language import marked, tr, tr_n
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.inventory.log_problems import LogProblem
from pipeplan.reading.values.words import fold
from pipeplan.writing.csv_style import csv_style
from pipeplan.writing.report.blocks import (
    BLUE,
    ORANGE,
    VERMILION,
    Atlas,
    Block,
    Column,
    MapLayer,
    Shade,
    ShortTable,
    Text,
    Theme,
)
from pipeplan.writing.report.outlines import trace
from pipeplan.writing.report.render import fragment
from pipeplan.writing.report.themes import FAINT
from pipeplan.writing.sentences import words

_KINDS = {
    "error": (marked("Must be corrected"), VERMILION, 3.4),
    "doubt": (marked("Looks odd"), ORANGE, 2.8),
    "changed": (marked("Changed or dropped"), BLUE, 1.8),
}
_MOST_MAPS = 30


def check(task: Task) -> View:
    task.progress(tr("Checking the data"), None)
    result, case = pipeplan.check(task.job.folder.file), task.job.folder.case()
    with csv_style("excel"):
        result.write(task.job.answer)
    alerts = [*result.alerts, *on_the_records(result.notes), *_outside_the_records(result)]
    blocks = [*_map(result, result._inventory)] if result._inventory else []
    return {
        "summary": result.summary,
        "errors": result.errors,
        "alerts": alerts,
        "notes": [note for note in result.notes if note not in alerts],
        "rows": len(result.data_issues),
        "columns": _other_columns(result._inventory, case) if result._inventory else [],
        "prices": price_tables(case, result._inventory),
        "problems": fragment([*blocks, *_table(result), *as_read(result.lists)]),
    }


def on_the_records(notes: Sequence[str]) -> list[str]:
    """In the app the dates of the records are a field, and a slip in them moves every figure."""
    return [note for note in notes if "failures.observed_from" in note]


def _outside_the_records(result: CheckResult) -> list[str]:
    count = int((result.data_issues["problem"] == tr(LogProblem.OUTSIDE_RECORDS)).sum())
    told = tr_n(
        "{n:,} failure lies outside the dates of the records, and is not used. After a newer "
        "export, move those dates.",
        "{n:,} failures lie outside the dates of the records, and are not used. After a newer "
        "export, move those dates.",
        count,
    )
    return [told] if count else []


def _other_columns(inventory: Inventory, case: Case) -> list[str]:
    """Those that a price or a rule may select on, besides the usual ones."""
    usual = {fold(name) for name in dict(case.pipes.columns).values() if name}
    return [name for name in inventory.table.cells if fold(name) not in usual]


def _table(result: CheckResult) -> Iterator[Block]:
    layout = {
        "kind": Column(tr("Verdict")),
        "problem": Column(tr("Problem")),
        "action": Column(tr("What is done, on the first row")),
        "file": Column(tr("File")),
        "rows": Column(tr("Rows"), ",.0f"),
        "length": Column(tr("Length, m"), ",.0f"),
        "first_row": Column(tr("First row"), ".0f"),
    }
    if len(problems := result.problems):
        first = result.data_issues.groupby(["file", "problem"])["action"].first()
        kinds = {kind: tr(label) for kind, (label, *_) in _KINDS.items()}
        table = problems.join(first, on=["file", "problem"])
        told = table.assign(kind=table["kind"].map(kinds), problem=_plain(table["problem"]))
        yield ShortTable.of(told, layout)


def _plain(problems: pd.Series) -> pd.Series:
    """A filter goes by its name on the page."""
    keep, drop = words.quoted(tr("Rows to use")), words.quoted(tr("Rows to leave out"))
    return problems.replace({r"\b\w+\.keep\b": keep, r"\b\w+\.drop\b": drop}, regex=True)


def _map(result: CheckResult, inventory: Inventory) -> Iterator[Block]:
    """A layer for all the problems, then one for each. A failure's problem marks its pipe."""
    (outlines,), metres = trace([geometry_of(inventory)])
    if outlines is None:
        yield Text(tr("The pipes have no geometry, so there is no map."))
        return
    facts = {
        "material": Column(tr("Material")),
        "diameter": Column(tr("Diameter, mm"), ",.0f"),
        "length": Column(tr("Length, m"), ",.1f"),
    }
    pipes = inventory.active.filter(["id", "street", *facts]).reset_index(drop=True)
    pipes = material_names(inventory).in_table(pipes).round({"length": 1})
    kinds = result.problems.drop_duplicates(["file", "problem"])[["file", "problem", "kind"]]
    issues = result.data_issues.assign(pipe=pd.Index(pipes["id"]).get_indexer(result._pipe_ids))
    issues = issues[issues["pipe"] >= 0].merge(kinds, on=["file", "problem"])
    issues["problem"] = _plain(issues["problem"])
    told = (issues["problem"] + " (" + issues["action"] + ")").groupby(issues["pipe"]).unique()
    pipes["reason"] = told.map("; ".join).reindex(pipes.index, fill_value="")
    shades = [Shade(tr(label), *look) for label, *look in _KINDS.values()]  # type: ignore[arg-type]
    shades.append(Shade(tr("Nothing to report"), FAINT, 1))

    def classes(rows: pd.DataFrame) -> pd.Series:
        worst = rows["kind"].map(list(_KINDS).index).astype(int).groupby(rows["pipe"]).min()
        return worst.reindex(pipes.index, fill_value=len(_KINDS)).astype(int)

    pipes["verdict"] = np.array([shade.label for shade in shades])[classes(issues)]
    by_size = sorted(issues.groupby("problem"), key=lambda group: -group[1]["pipe"].nunique())
    groups = [(tr("All problems"), issues), *by_size[:_MOST_MAPS]]
    layers = []
    for name, rows in groups:
        label = str(name)[:1].upper() + str(name)[1:]
        theme = Theme(label, label, shades, classes(rows))
        layers.append(
            MapLayer(label, words.pipes(rows["pipe"].nunique()), pipes, [theme], outlines)
        )
    yield Atlas(layers, facts, metres, tr("Show"), 0, tr("Click a pipe to see its problems."))
    yield Text(
        tr(
            "The map shows the pipes in service. Rows that are left out, and failures with no "
            "pipe, are in the table alone."
        )
    )

"""The files that a run writes."""

from typing import TYPE_CHECKING

from pipeplan.analysis.plan.consequences import node_table
from pipeplan.writing.files import Writer, csv_file, json_file
from pipeplan.writing.report.files import report_file
from pipeplan.writing.report.run_page import run_page
from pipeplan.writing.works_files import works_files

if TYPE_CHECKING:
    from pipeplan.api.run import RunResult


def run_files(result: "RunResult") -> dict[str, Writer | None]:
    """`summary.json` comes last, so that a folder that has it is complete."""
    nodes = node_table(result._study)
    return {
        "pipes.csv": csv_file(result.pipes),
        "programme.csv": csv_file(result.programme),
        "years.csv": csv_file(result.years),
        "tree_spend.csv": csv_file(result.tree_spend),
        "data_issues.csv": csv_file(result.data_issues),
        "changes.csv": None if result.changes is None else csv_file(result.changes),
        "node_reliability.csv": None if nodes is None else csv_file(nodes),
        **works_files(result),
        **report_file(run_page, result),
        "summary.json": json_file(result.summary),
    }

"""The files that a run writes."""

from typing import TYPE_CHECKING

from pipeplan.results.files import Writer, csv_file, json_file

if TYPE_CHECKING:
    from pipeplan.results.run import RunResult


def run_files(result: "RunResult") -> dict[str, Writer]:
    changes = {} if result.changes is None else {"changes.csv": csv_file(result.changes)}
    return {
        "pipes.csv": csv_file(result.pipes),
        "programme.csv": csv_file(result.programme),
        "years.csv": csv_file(result.years),
        "tree_spend.csv": csv_file(result.tree_spend),
        "data_issues.csv": csv_file(result.data_issues),
        **changes,
        "summary.json": json_file(result.summary),
    }

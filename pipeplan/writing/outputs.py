"""The files that a run writes."""

from collections.abc import Callable

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.files import Writer, bytes_file, csv_file, json_file
from pipeplan.writing.plan_layers import plan_layers
from pipeplan.writing.report.files import page_file
from pipeplan.writing.report.run.page import run_page
from pipeplan.writing.workbook.programme import workbook_bytes

OUTPUTS: dict[str, Callable[[RunData], Writer | None]] = {
    "plan.gpkg": lambda run: bytes_file(plan_layers, run) if run.facts.geometry else None,
    "programme.xlsx": lambda run: bytes_file(workbook_bytes, run.with_material_names()),
    "report.html": lambda run: page_file(run_page, run.with_material_names()),
    "pipes.csv": lambda run: csv_file(run.listed_pipes),
    "programme.csv": lambda run: csv_file(run.programme),
    "jobs.csv": lambda run: csv_file(run.jobs),
    "years.csv": lambda run: csv_file(run.years),
    "tree_spend.csv": lambda run: csv_file(run.tree_spend),
    "data_issues.csv": lambda run: csv_file(run.data_issues),
    "summary.json": lambda run: json_file(run.summary),  # last: a folder that has it is complete
}
"""The slowest come first, for workers to share. A writer of None removes an earlier run's file."""


def run_files(run: RunData) -> dict[str, Writer | None]:
    tables = {f"{name}.csv": t if t is None else csv_file(t) for name, t in run.tables.items()}
    return tables | {name: output(run) for name, output in OUTPUTS.items()}

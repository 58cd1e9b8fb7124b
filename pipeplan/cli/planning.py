"""The commands that take a case, call the API's function of their name, and write its result."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import pipeplan
from pipeplan.cli.display import language_of, shown_progress
from pipeplan.cli.options import (
    CASE_HELP,
    RESULTS,
    Csv,
    Out,
    Scenario,
    Scheduler,
    Settings,
    Workers,
    overrides,
)
from pipeplan.language import tr
from pipeplan.writing.csv_style import csv_style

PLAIN_COMMANDS = {  # untranslated: --help
    "criticality": "Shut each pipe in turn, and find who loses water.",
    "frontier": "Show cost, failures and service against the budget.",
    "outlook": "Estimate service lives, and project the long-term need for renewal.",
    "priorities": "Sort the pipes into classes of priority, with no need for prices.",
    "run": "Plan a works programme within the budget.",
    "sensitivity": "Show which decisions change with costs, the discount rate and risk.",
}
"""Each one's help, by name. A command with options of its own is a module in `commands`."""
# untranslated: --help
_OTHER_INPUTS = {"criticality": "A case.toml, its folder, or an EPANET .inp."}


def plain_command(name: str) -> Callable[..., None]:
    def command(
        case: Annotated[
            Path, typer.Argument(metavar="CASE", help=_OTHER_INPUTS.get(name, CASE_HELP))
        ],
        out: Out = RESULTS if name == "run" else RESULTS / name,
        scenario: Scenario = None,
        settings: Settings = None,
        workers: Workers = None,
        scheduler: Scheduler = None,
        csv: Csv = "plain",
    ) -> None:
        options = {"scenario": scenario, "workers": workers, "scheduler": scheduler}
        plan_and_write(name, case, out, settings, csv=csv, **options)

    command.__doc__ = PLAIN_COMMANDS[name]
    return command


def plan_and_write(
    name: str,
    case: Path,
    out: Path,
    settings: list[str] | None,
    *,
    csv: str = "plain",
    **options: Any,
) -> None:
    """Call the API's function of that name, write its result and print it."""
    from pipeplan.executor import local_workers
    from pipeplan.forks import forking

    plan, is_local = getattr(pipeplan, name), options.get("scheduler") is None
    workers = local_workers(options.get("workers")) if is_local else 1  # Dask's client has threads
    with csv_style(csv), forking(workers), shown_progress() as progress:
        result = plan(case, overrides=overrides(settings), progress=progress, **options)
        with language_of(result):
            progress(tr("Writing results"), None)
            result.write(out)
            where = tr("Results are in {folder}", folder=out)
    print(f"{result}\n\n{where}")

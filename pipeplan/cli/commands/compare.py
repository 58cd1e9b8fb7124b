"""`pipeplan compare`."""

from typing import Annotated

import typer

from pipeplan.cli.options import RESULTS, CaseArgument, Csv, Out, Scheduler, Settings, Workers
from pipeplan.cli.planning import plan_and_write


def command(
    case: CaseArgument,
    out: Out = RESULTS / "compare",
    scenarios: Annotated[
        list[str] | None,
        typer.Option("--scenario", metavar="NAME", help="Only base and this one. Repeatable."),
    ] = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    csv: Csv = "plain",
) -> None:
    """Plan the base case and each scenario, and show how they differ."""
    plan_and_write(
        "compare",
        case,
        out,
        settings,
        csv=csv,
        scenarios=scenarios,
        workers=workers,
        scheduler=scheduler,
    )

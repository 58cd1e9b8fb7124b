"""`pipeplan replay`."""

from typing import Annotated

import typer

from pipeplan.cli.options import (
    RESULTS,
    CaseArgument,
    Csv,
    Out,
    Scenario,
    Scheduler,
    Settings,
    Workers,
)
from pipeplan.cli.planning import plan_and_write


def command(
    case: CaseArgument,
    out: Out = RESULTS / "replay",
    starts: Annotated[
        list[int] | None,
        typer.Option("--start", metavar="YEAR", help="Plan from this past year. Repeatable."),
    ] = None,
    scenario: Scenario = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    csv: Csv = "plain",
) -> None:
    """Plan from past years, and count the failures that really followed."""
    options = {"scenario": scenario, "workers": workers, "scheduler": scheduler}
    plan_and_write("replay", case, out, settings, csv=csv, starts=starts or None, **options)

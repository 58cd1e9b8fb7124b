"""`pipeplan review`."""

from pathlib import Path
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
    programme: Annotated[
        Path, typer.Argument(metavar="PROGRAMME", help="An edited programme.xlsx.")
    ],
    replan: Annotated[
        bool, typer.Option("--replan", help="Plan the rest around the edits.")
    ] = False,
    out: Out = RESULTS / "review",
    scenario: Scenario = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    csv: Csv = "plain",
) -> None:
    """Say what your edits to programme.xlsx cost, and which rules they break."""
    options = {"scenario": scenario, "workers": workers, "scheduler": scheduler}
    plan_and_write(
        "review", case, out, settings, csv=csv, programme=programme, replan=replan, **options
    )

"""`pipeplan criticality`."""

from pathlib import Path
from typing import Annotated

import typer

import pipeplan
from pipeplan.cli.options import RESULTS, Out, Scenario, Scheduler, Settings, Workers
from pipeplan.cli.planning import plan_and_write


def command(
    case: Annotated[
        Path, typer.Argument(metavar="CASE", help="A case.toml, its folder, or an EPANET .inp.")
    ],
    out: Out = RESULTS / "criticality",
    scenario: Scenario = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Shut each pipe in turn, and find who loses water."""
    plan_and_write(
        pipeplan.criticality,
        case,
        out,
        settings,
        scenario=scenario,
        workers=workers,
        scheduler=scheduler,
    )

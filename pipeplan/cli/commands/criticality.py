"""`pipeplan criticality`."""

from pathlib import Path
from typing import Annotated

import typer

import pipeplan
from pipeplan.cli.display import shown_progress
from pipeplan.cli.options import RESULTS, Out, Scenario, Scheduler, Settings, Workers, overrides


def command(
    case: Annotated[
        Path, typer.Argument(metavar="CASE", help="A case.toml, its folder, or an EPANET .inp.")
    ],
    out: Out = RESULTS,
    scenario: Scenario = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Shut each pipe in turn, and find who loses water."""
    with shown_progress() as progress:
        result = pipeplan.criticality(
            case,
            scenario=scenario,
            overrides=overrides(settings),
            progress=progress,
            workers=workers,
            scheduler=scheduler,
        )
        result.write(out)
    print(f"{result}\n\nResults are in {out}")

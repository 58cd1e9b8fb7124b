"""`pipeplan explain`."""

from typing import Annotated

import typer

import pipeplan
from pipeplan.cli.display import shown_progress
from pipeplan.cli.options import CaseArgument, Scenario, Scheduler, Settings, Workers, overrides


def command(
    case: CaseArgument,
    pipe: Annotated[
        str, typer.Argument(metavar="PIPE", help="A pipe's id, or a street, worksite or job.")
    ],
    scenario: Scenario = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Say why a pipe, a street or a worksite has its date, or has none."""
    options = {"scenario": scenario, "workers": workers, "scheduler": scheduler}
    with shown_progress() as progress:
        result = pipeplan.explain(
            case, pipe, overrides=overrides(settings), progress=progress, **options
        )
    print(result)

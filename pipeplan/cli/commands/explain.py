"""`pipeplan explain`."""

from pathlib import Path
from typing import Annotated

import typer

import pipeplan
from pipeplan.cli.display import shown_progress
from pipeplan.cli.options import CaseArgument, Scenario, Scheduler, Settings, Workers, overrides
from pipeplan.errors import InputError
from pipeplan.language import speaking, tr


def command(
    case: CaseArgument,
    pipe: Annotated[
        str, typer.Argument(metavar="PIPE", help="A pipe's id, or a street, worksite or job.")
    ],
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="Also write the pipe's renewal tree here."),
    ] = None,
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
    if out is None:
        return
    with speaking(result.language):
        if not isinstance(result, pipeplan.Explanation):
            raise InputError(
                tr("Nothing was written: only a pipe has a renewal tree. Give a pipe's id.")
            )
        picture = result.tree.write(out) / "tree.svg"
        print("\n" + tr("The picture of the tree is in {path}.", path=picture))

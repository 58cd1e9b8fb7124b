"""`pipeplan export`."""

from pathlib import Path
from typing import Annotated

import typer

import pipeplan
from pipeplan.cli.display import shown_progress
from pipeplan.cli.options import RESULTS, CaseArgument, Scenario, Settings, Workers, overrides


def command(
    case: CaseArgument,
    out: Annotated[
        Path, typer.Option("--out", metavar="FILE", help="An .lp or .mps file.")
    ] = RESULTS / "model.lp",
    scenario: Scenario = None,
    settings: Settings = None,
    workers: Workers = None,
) -> None:
    """Write the whole optimisation model, for any MILP solver."""
    with shown_progress() as progress:
        options = {"scenario": scenario, "overrides": overrides(settings), "workers": workers}
        print(pipeplan.export(case, out, progress=progress, **options))

"""`pipeplan outlook`."""

import pipeplan
from pipeplan.cli.display import shown_progress
from pipeplan.cli.options import (
    RESULTS,
    CaseArgument,
    Out,
    Scenario,
    Scheduler,
    Settings,
    Workers,
    overrides,
)


def command(
    case: CaseArgument,
    out: Out = RESULTS,
    scenario: Scenario = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Estimate service lives, and project the long-term need for renewal."""
    with shown_progress() as progress:
        changes = overrides(settings)
        result = pipeplan.outlook(
            case,
            scenario=scenario,
            overrides=changes,
            progress=progress,
            workers=workers,
            scheduler=scheduler,
        )
        progress("Writing results", None)
        result.write(out)
    print(f"{result}\n\nResults are in {out}")

"""`pipeplan outlook`."""

import pipeplan
from pipeplan.cli.options import (
    RESULTS,
    CaseArgument,
    Out,
    Scenario,
    Scheduler,
    Settings,
    Workers,
)
from pipeplan.cli.planning import plan_and_write


def command(
    case: CaseArgument,
    out: Out = RESULTS / "outlook",
    scenario: Scenario = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Estimate service lives, and project the long-term need for renewal."""
    plan_and_write(
        pipeplan.outlook,
        case,
        out,
        settings,
        scenario=scenario,
        workers=workers,
        scheduler=scheduler,
    )

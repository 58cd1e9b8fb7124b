"""`pipeplan sensitivity`."""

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
    out: Out = RESULTS / "sensitivity",
    scenario: Scenario = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Show which decisions change with costs, the discount rate and risk."""
    plan_and_write(
        pipeplan.sensitivity,
        case,
        out,
        settings,
        scenario=scenario,
        workers=workers,
        scheduler=scheduler,
    )

"""`pipeplan frontier`."""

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
    out: Out = RESULTS / "frontier",
    scenario: Scenario = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Show cost, failures and service against the budget."""
    plan_and_write(
        pipeplan.frontier,
        case,
        out,
        settings,
        scenario=scenario,
        workers=workers,
        scheduler=scheduler,
    )

"""`pipeplan run`."""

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
    out: Out = RESULTS,
    scenario: Scenario = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Plan a works programme within the budget."""
    plan_and_write(
        pipeplan.run, case, out, settings, scenario=scenario, workers=workers, scheduler=scheduler
    )

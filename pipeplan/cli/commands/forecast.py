"""`pipeplan forecast`."""

import pipeplan
from pipeplan.cli.display import shown_progress
from pipeplan.cli.options import RESULTS, CaseArgument, Out, Scenario, Settings, overrides


def command(
    case: CaseArgument, out: Out = RESULTS, scenario: Scenario = None, settings: Settings = None
) -> None:
    """Fit, backtest and forecast failures."""
    with shown_progress() as progress:
        changes = overrides(settings)
        result = pipeplan.forecast(case, scenario=scenario, overrides=changes, progress=progress)
        progress("Writing results", None)
        result.write(out)
    print(f"{result}\n\nResults are in {out}")

"""`pipeplan forecast`."""

from pipeplan.cli.options import RESULTS, CaseArgument, Csv, Out, Scenario, Settings
from pipeplan.cli.planning import plan_and_write


def command(
    case: CaseArgument,
    out: Out = RESULTS / "forecast",
    scenario: Scenario = None,
    settings: Settings = None,
    csv: Csv = "plain",
) -> None:
    """Fit, backtest and forecast failures."""
    plan_and_write("forecast", case, out, settings, csv=csv, scenario=scenario)

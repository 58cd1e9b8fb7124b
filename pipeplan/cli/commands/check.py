"""`pipeplan check`."""

import pipeplan
from pipeplan.cli.options import RESULTS, CaseArgument, Out, Scenario, Settings, overrides


def command(
    case: CaseArgument,
    out: Out = RESULTS / "check",
    scenario: Scenario = None,
    settings: Settings = None,
) -> None:
    """Report every problem in a case's data, without planning."""
    result = pipeplan.check(case, scenario=scenario, overrides=overrides(settings))
    if result.summary or len(result.data_issues):
        print(
            f"{result}\nEach row is listed in {result.write(out) / 'data_issues.csv'}", flush=True
        )
    if result.errors:
        raise pipeplan.InputError(*result.errors)

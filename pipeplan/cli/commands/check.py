"""`pipeplan check`."""

import pipeplan
from pipeplan.cli.display import language_of
from pipeplan.cli.options import RESULTS, CaseArgument, Csv, Out, Scenario, Settings, overrides
from pipeplan.language import tr
from pipeplan.writing.csv_style import csv_style


def command(
    case: CaseArgument,
    out: Out = RESULTS / "check",
    scenario: Scenario = None,
    settings: Settings = None,
    csv: Csv = "plain",
) -> None:
    """Report every problem in a case's data, without planning."""
    with csv_style(csv):
        result = pipeplan.check(case, scenario=scenario, overrides=overrides(settings))
        with language_of(result):
            if result.summary or len(result.data_issues):
                where = tr(
                    "Each row is listed in {file}", file=result.write(out) / "data_issues.csv"
                )
                print(f"{result}\n{where}", flush=True)
            if result.errors:
                raise pipeplan.InputError(*result.errors)

"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

CASE_HELP = "A case.toml, or its folder."  # untranslated: --help
CaseArgument = Annotated[Path, typer.Argument(metavar="CASE", help=CASE_HELP)]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="Where to write the results.")]
Scenario = Annotated[
    str | None, typer.Option("--scenario", metavar="NAME", help="A scenario of the case.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a key, as in budget.annual=1e6."),
]
Workers = Annotated[
    int | None, typer.Option("--workers", metavar="N", help="Local processes. Default: one a core.")
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Use this Dask cluster.")
]
Csv = Annotated[
    str,
    typer.Option(
        "--csv",
        metavar="STYLE",
        help="plain; excel, with this computer's separators; excel-comma; or excel-semicolon.",
    ),
]
RESULTS = Path("results")


def overrides(settings: list[str] | None) -> dict[str, Any]:
    from pipeplan.case.load import parse_overrides

    return parse_overrides(settings or [])

"""`pipeplan init`."""

from pathlib import Path
from typing import Annotated

import typer

import pipeplan
from pipeplan.cli.display import language_of
from pipeplan.cli.options import Settings, overrides
from pipeplan.language import tr


def command(
    pipes: Annotated[Path, typer.Argument(metavar="PIPES", help="The pipe inventory.")],
    failures: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FAILURES]...", help="The failure log: files, or their folder."),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write case.toml.")] = Path(),
    settings: Settings = None,
) -> None:
    """Draft a commented case from your own files."""
    result = pipeplan.init(pipes, failures, overrides=overrides(settings))
    path = result.write(out) / "case.toml"
    typed = f'"{path}"' if " " in str(path) else path
    with language_of(result):
        then = tr(
            "Review the marked lines of {file}, then: pipeplan run {case}", file=path, case=typed
        )
    print(f"{result}\n\n{then}")

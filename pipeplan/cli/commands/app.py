"""`pipeplan app`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from pipeplan.language import tr


def command(
    case: Annotated[
        Path | None,
        typer.Argument(
            metavar="[CASE]",
            help="A case.toml, or a folder, which may be new. Default: the case here, or else "
            "those in the pipeplan folder of your documents.",
        ),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="Default: any that is free.")
    ] = 0,
) -> None:
    """Open the app in the browser: from your files to a works programme, with no command."""
    from pipeplan.app.server import serve

    serve(case, port, browser=not no_browser, on_ready=_announce)


def _announce(address: str, folder: Path) -> None:
    print(address, flush=True)
    told = tr("Your work is saved in {folder}. Keep this window open; Ctrl-C stops.", folder=folder)
    print(told, file=sys.stderr, flush=True)

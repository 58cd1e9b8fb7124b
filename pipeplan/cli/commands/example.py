"""`pipeplan example`."""

from pathlib import Path
from typing import Annotated

import typer

import pipeplan
from pipeplan.language import tr


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="town, meinau, charente, kitchener.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put it.")],
    pipes: Annotated[int | None, typer.Option(help="Generate a town of about this size.")] = None,
    seed: Annotated[int | None, typer.Option(help="Generate a town from this seed.")] = None,
    truth: Annotated[
        str | None,
        typer.Option(help="How a generated town fails: leyp, or rough, which no model here fits."),
    ] = None,
) -> None:
    """Copy a shipped case to a folder."""
    pipeplan.example(name, folder, pipes=pipes, seed=seed, truth=truth)
    print(
        tr(
            "The {name} case is in {folder}. See its README.md, then: pipeplan run {folder}",
            name=name,
            folder=folder,
        )
    )

"""The command line. A command is a line of `PLAIN_COMMANDS`, or a module in `commands`."""

import io
import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

from pipeplan.cli import commands
from pipeplan.cli.display import language_of
from pipeplan.cli.planning import PLAIN_COMMANDS, plain_command
from pipeplan.errors import InfeasibleError, InputError
from pipeplan.language import tr
from pipeplan.tuning import tune_process
from pipeplan.version import __version__

_BAD_INPUT, _INFEASIBLE = 2, 3


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"pipeplan {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Plan the renewal of water mains: which pipes, in which year, for this budget."""


def main(arguments: list[str] | None = None) -> None:
    tune_process()
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    found = {name: plain_command(name) for name in PLAIN_COMMANDS}
    for module in pkgutil.iter_modules(commands.__path__):
        found[module.name] = import_module(f"{commands.__name__}.{module.name}").command
    for name in sorted(found):
        app.command(name)(found[name])
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks some characters
    try:
        app(arguments, prog_name="pipeplan")
    except (InputError, InfeasibleError) as error:
        with language_of(error):
            print(tr("Error: {problem}", problem=error), file=sys.stderr)
        sys.exit(_BAD_INPUT if isinstance(error, InputError) else _INFEASIBLE)

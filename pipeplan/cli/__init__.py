"""The command line. A command is a line of `PLAIN_COMMANDS`, or a module in `commands`."""

import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

from pipeplan.cli import commands
from pipeplan.cli.code_page import spell_missing_characters
from pipeplan.cli.display import language_of
from pipeplan.cli.planning import PLAIN_COMMANDS, plain_command
from pipeplan.errors import InfeasibleError, InputError, WorkerStoppedError, is_lack_of_memory
from pipeplan.language import tr
from pipeplan.tuning import tune_process
from pipeplan.version import __version__

_BAD_INPUT, _INFEASIBLE, _NO_MEMORY = 2, 3, 4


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


def _commands() -> typer.Typer:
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
    return app


def main(arguments: list[str] | None = None) -> None:
    tune_process()
    spell_missing_characters(sys.stdout, sys.stderr)
    try:
        _commands()(arguments, prog_name="pipeplan")
    except Exception as error:
        with language_of(error):
            problem, code = _explained(error)
            print(tr("Error: {problem}", problem=problem), file=sys.stderr)
        sys.exit(code)


def _explained(error: Exception) -> tuple[str, int]:
    """What to tell the user, and the exit code. A fault of pipeplan's own is raised again."""
    if isinstance(error, InputError):
        return str(error), _BAD_INPUT
    if isinstance(error, InfeasibleError):
        return str(error), _INFEASIBLE
    if isinstance(error, WorkerStoppedError):
        return tr("A worker was stopped, perhaps for lack of memory. Try --workers 1."), _NO_MEMORY
    if is_lack_of_memory(error):
        problem = tr(
            "The computer ran out of memory. Close other programs, try --workers 1, or plan one "
            "region at a time."
        )
        return problem, _NO_MEMORY
    raise error

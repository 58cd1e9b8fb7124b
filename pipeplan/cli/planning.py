"""What the commands that plan a case have in common."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from pipeplan.cli.display import shown_progress
from pipeplan.cli.options import overrides


def plan_and_write(
    plan: Callable[..., Any], case: Path, out: Path, settings: list[str] | None, **options: Any
) -> None:
    """Call a function of the API, write its result and print it."""
    with shown_progress() as progress:
        result = plan(case, overrides=overrides(settings), progress=progress, **options)
        progress("Writing results", None)
        result.write(out)
    print(f"{result}\n\nResults are in {out}")

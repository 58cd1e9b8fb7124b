"""The report as a result file."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from pipeplan.report.blocks import Page
from pipeplan.report.render import write_page
from pipeplan.results.files import Writer

Result = TypeVar("Result")


def report_file(page: Callable[[Result], Page], result: Result) -> dict[str, Writer]:
    """The page is made only when it is written, so that a comparison holds one at a time."""

    def write(path: Path) -> None:
        write_page(page(result), path)

    return {"report.html": write}

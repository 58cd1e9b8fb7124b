"""The report as a result file."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from pipeplan.writing.files import Writer
from pipeplan.writing.report.blocks import Page
from pipeplan.writing.report.render import write_page

Result = TypeVar("Result")


def report_file(page: Callable[[Result], Page], result: Result) -> dict[str, Writer]:
    """The page is made only when it is written, so that a comparison holds one at a time."""

    def write(path: Path) -> None:
        write_page(page(result), path)

    return {"report.html": write}

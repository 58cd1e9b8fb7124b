"""The report as a result file."""

from collections.abc import Callable

from pipeplan.writing.files import Data, Writer
from pipeplan.writing.report.blocks import Page
from pipeplan.writing.report.render import write_page


def page_file(page: Callable[[Data], Page], data: Data) -> Writer:
    """The page is made only when it is written, so that a comparison holds one at a time."""
    return lambda path: write_page(page(data), path)


def report_file(page: Callable[[Data], Page], data: Data) -> dict[str, Writer]:
    return {"report.html": page_file(page, data)}

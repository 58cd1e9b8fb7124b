"""What the price form needs of the case's tables."""

from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from pipeplan.api.check import lists_as_read
from pipeplan.app.views.task import View
from pipeplan.case import Case
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.case_file import with_lists
from pipeplan.reading.inventory import Inventory
from pipeplan.stages.criticality.places import read_section
from pipeplan.stages.prices import priced
from pipeplan.writing.report.blocks import Column, ShortTable
from pipeplan.writing.report.render import fragment

_MOST_KINDS = 50


def price_tables(case: Case, inventory: Inventory | None) -> View:
    """`loaded` shows each list as it was read, by key, and `alerts` how it applies."""
    case = with_lists(case)
    costs, lists = case.costs, lists_as_read(case)
    keys = [one.of for one in case.lists if one.of.startswith("costs.")]
    bands = {key: getattr(costs, key.removeprefix("costs.")) for key in keys}
    alerts: list[str] = []
    for key in bands:
        try:
            alerts += priced(inventory, key, bands[key])[1] if inventory else []
        except InputError as error:
            alerts += error.problems
    loaded = {str(key): fragment([*as_read(rows)]) for key, rows in lists.groupby("key")}
    return {"loaded": loaded, "alerts": alerts, "consumers": _consumer_kinds(case)}


def as_read(lists: pd.DataFrame) -> Iterator[ShortTable]:
    """Each list, row by row, from the `lists` of a check."""
    layout = {
        "row": Column(tr("Row"), ".0f"),
        "written": Column(tr("As written")),
        "understood": Column(tr("As it is read")),
    }
    for file, rows in lists.groupby("file", sort=False):
        yield ShortTable.of(rows, layout, tr("{file}, as it is read", file=file), True)


def _consumer_kinds(case: Case) -> list[str]:
    """Each needs a field for its price. A fault in their table is for the plan to report."""
    section = case.network.consumers
    with suppress(InputError):
        if section.file:
            table = read_section(section, "network.consumers", section.columns.kind)[0]
            return sorted(set(table.text(section.columns.kind)) - {""})[:_MOST_KINDS]
    return []

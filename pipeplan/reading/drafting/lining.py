"""The columns of a drafted case that tell of lining."""

from pipeplan.reading.drafting.columns import choose_column
from pipeplan.reading.drafting.draft import Draft
from pipeplan.reading.inventory.linings import date_columns, kind_columns
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.words import fold

LINING_ROLES = ("lined", "lining")


def draft_lining(draft: Draft, table: Table) -> None:
    """A column of yes and no is of no use, and nor is a kind with no date."""
    for role, columns in zip(LINING_ROLES, (date_columns(table), kind_columns(table)), strict=True):
        choose_column(draft, "pipes", table, role, {role: [fold(name) for name in columns]})
        if not draft.pipes.columns.lined:
            return

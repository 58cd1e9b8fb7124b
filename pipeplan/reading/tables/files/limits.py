"""How much is read. Past a limit a file is refused at once, before it fills the memory."""

from pathlib import Path

from pipeplan.errors import InputError
from pipeplan.language import tr

FILE_BYTES = 4_000_000_000  # also what a workbook or an archive may expand to
GEOJSON_BYTES = 1_000_000_000
ROWS = 10_000_000
COLUMNS = 2_000
CELLS = 300_000_000
SHEET_CELLS = 100_000_000  # a sheet is held whole, with its empty cells
ODS_CELLS = 20_000_000  # in all its sheets, which are held at once
CELL_CHARACTERS = 10_000_000
EXPANSION = 200  # an honest workbook expands 5 to 30 times
MEMBERS = 10_000
NAME_CHARACTERS = 400


def within(path: Path, amount: int, limit: int, unit: str) -> None:
    """`unit` is a translated plural."""
    if amount > limit:
        raise InputError(
            tr(
                "{file} is past the limit of {limit:,} {unit}. Export only the rows and columns "
                "needed, or plan one region at a time.",
                file=path.name,
                limit=limit,
                unit=unit,
            )
        )


def check_shape(path: Path, rows: int, columns: int) -> None:
    within(path, rows, ROWS, tr("rows"))
    within(path, columns, COLUMNS, tr("columns"))
    within(path, rows * columns, CELLS, tr("cells"))

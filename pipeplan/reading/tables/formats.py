"""Which reader a file needs. Its content decides, since exports are often misnamed."""

from pathlib import Path

from pipeplan.case.tables import Dialect
from pipeplan.errors import InputError
from pipeplan.reading.tables import limits
from pipeplan.reading.tables.delimited import read_delimited
from pipeplan.reading.tables.gis import is_gis, read_gis
from pipeplan.reading.tables.grid import Grid
from pipeplan.reading.tables.workbook import read_workbook

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_grid(path: Path, dialect: Dialect) -> Grid:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Name a table, a workbook or a GIS layer.")
        limits.within(path, path.stat().st_size, limits.FILE_BYTES, "bytes")
        with path.open("rb") as file:
            start = file.read(16)
        if start.startswith(_WORKBOOKS):
            return read_workbook(path, dialect)
        return read_gis(path, dialect) if is_gis(path, start) else read_delimited(path, dialect)
    except OSError as error:
        hint = "Paths start from the case file." if not path.exists() else "Close it if it is open."
        raise InputError(f"{path}: {error.strerror or error}. {hint}") from None

"""The sheets of a file, whatever its format. Its content decides: exports are often misnamed."""

import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from pipeplan.case.sections.tables import Dialect
from pipeplan.errors import InputError, os_reason
from pipeplan.frame_path import FramePath
from pipeplan.language import tr
from pipeplan.reading.tables.files import limits
from pipeplan.reading.tables.files.archive import extract_tables, open_archive
from pipeplan.reading.tables.files.delimited import read_delimited
from pipeplan.reading.tables.files.frame import read_frame
from pipeplan.reading.tables.files.grid import Grid, Sheet
from pipeplan.reading.tables.files.layers.geodatabase import geodatabase_sheets, is_geodatabase
from pipeplan.reading.tables.files.layers.geojson import is_geojson, read_geojson
from pipeplan.reading.tables.files.layers.gis import database_sheets
from pipeplan.reading.tables.files.layers.kml import is_kml, kml_sheets
from pipeplan.reading.tables.files.layers.mapinfo import is_mapinfo, read_mapinfo
from pipeplan.reading.tables.files.layers.shapefile import read_shapefile
from pipeplan.reading.tables.files.ods import is_ods, merged_cells
from pipeplan.reading.tables.files.unread import refuse_unread
from pipeplan.reading.tables.files.workbook import workbook_sheets, xls_counts_from_1904
from pipeplan.reading.tables.files.xlsx import counts_from_1904, readable_copy

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SHAPEFILE, _SQLITE = b"\x00\x00\x27\x0a", b"SQLite format 3"


@contextmanager
def open_sheets(path: Path, dialect: Dialect) -> Iterator[list[Sheet]]:
    """A workbook's sheets, a database's layers or an archive's tables; else one with no name."""
    if isinstance(path, FramePath):
        yield [Sheet("", partial(read_frame, path))]
        return
    try:
        if path.exists() and not path.is_file() and not is_geodatabase(path):
            raise InputError(
                tr("{path} is not a file. Name a table, a workbook or a GIS layer.", path=path)
            )
        with ExitStack() as opened:
            yield _sheets(path, dialect, opened, in_archive=False)
    except OSError as error:
        hint = (
            tr("Close it if it is open.")
            if path.exists()
            else tr("Paths start from the case file.")
        )
        raise InputError(
            tr("{path}: {reason}. {hint}", path=path, reason=os_reason(error), hint=hint)
        ) from None
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError) as error:
        raise InputError(
            tr(
                "{file} cannot be opened as a workbook or an archive ({error}). Save it again.",
                file=path.name,
                error=error,
            )
        ) from None
    except MemoryError:
        raise InputError(
            tr(
                "{file} does not fit in this computer's memory. Export only the rows and columns "
                "needed, or plan one region at a time.",
                file=path.name,
            )
        ) from None


def _sheets(path: Path, dialect: Dialect, opened: ExitStack, *, in_archive: bool) -> list[Sheet]:
    def folder() -> Path:
        return Path(opened.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))

    if path.is_dir():
        return geodatabase_sheets(path, folder())
    limits.within(path, path.stat().st_size, limits.FILE_BYTES, tr("bytes"))
    with path.open("rb") as file:
        start = file.read(2048)
    if start.startswith(_ZIP):
        with open_archive(path) as archive:
            if any(name.lower().endswith("workbook.xml") for name in archive.namelist()):
                copy = readable_copy(path, archive, folder())
                from_1904 = counts_from_1904(path, archive)
                return workbook_sheets(path, copy, dialect, opened, from_1904=from_1904)
            if is_ods(archive):
                return workbook_sheets(path, path, dialect, opened, merged_cells(path, archive))
            if in_archive:
                raise InputError(
                    tr("{file} holds another archive. Unzip it first.", file=path.name)
                )
            return _members(extract_tables(path, archive, folder()), dialect, opened)
    if start.startswith(_XLS):
        return workbook_sheets(path, path, dialect, opened, from_1904=xls_counts_from_1904(path))
    if start.startswith(_SQLITE):
        return database_sheets(path, folder())
    if start.startswith(_SHAPEFILE):
        return [Sheet(path.stem, partial(read_shapefile, path, dialect, folder()))]
    if is_mapinfo(start):
        return [Sheet(path.stem, partial(read_mapinfo, path, dialect, folder()))]
    if is_kml(start):
        return kml_sheets(path)
    refuse_unread(path, start)
    read = read_geojson if is_geojson(path, start) else read_delimited
    return [Sheet("", partial(read, path, dialect))]


def _members(copies: dict[str, Path], dialect: Dialect, opened: ExitStack) -> list[Sheet]:
    """Named for their files, or for their own sheets, or for both."""

    def read(sheet: Sheet) -> Grid:
        return replace(sheet.read(), companions=())  # the archive alone is the input

    found = []
    for member, copy in copies.items():
        sheets = _sheets(copy, dialect, opened, in_archive=True)
        for sheet in sheets:
            own = sheet.name if len(copies) == 1 else f"{member}/{sheet.name}"
            found.append(
                Sheet(own if sheets[1:] else member, partial(read, sheet), sheet.is_likely)
            )
    return found

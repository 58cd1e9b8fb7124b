"""MapInfo's native tables and its interchange files, read by GDAL from private copies.

A .tab file may instead be a view of other tables, or name a file elsewhere. So GDAL gets one that
is written here, from its list of fields alone.
"""

import csv
import io
import re
from dataclasses import replace
from pathlib import Path

from pipeplan.case.sections.tables import Dialect
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.files import limits
from pipeplan.reading.tables.files.grid import Grid
from pipeplan.reading.tables.files.layers.gis import copy_parts, parts_beside, read_layer

_TAB = re.compile(rb"\s*!table", re.IGNORECASE)
_MIF = re.compile(rb"\s*version\s+\d+\s+(charset|delimiter|coordsys|columns|index)", re.IGNORECASE)
_DEFINITION = re.compile(
    rb'^\s*Type\s+"?(?:NATIVE|LINKED)"?\s+Charset\s+"(\w+)"\s+Fields\s+\d+\s*\n'
    rb"((?:[ \t]*[\w\x80-\xff#$%.-]+[ \t]+[\w (),]+;[ \t\r]*\n?)+)",
    re.IGNORECASE | re.MULTILINE,
)
_SNIFFED = 65_536  # bytes: more than any other driver looks at, to claim a file


def is_mapinfo(start: bytes) -> bool:
    return bool(_TAB.match(start) or _MIF.match(start))


def read_mapinfo(path: Path, dialect: Dialect, folder: Path) -> Grid:
    with path.open("rb") as file:
        header = file.read(4 * _SNIFFED)
    rows = None
    if _TAB.match(header):
        source, own = folder / "layer.tab", _own_definition(path, header)
        has_lines = bool(parts_beside(path, (), (".map",)))
        parts = parts_beside(path, (".dat", ".map", ".id") if has_lines else (".dat",))
        copy_parts(path, parts, folder)
        source.write_bytes(own)
    else:
        if re.search(rb"[<{]", header[:_SNIFFED]):
            raise _not_plain(path)
        source, parts = folder / "layer.mif", parts_beside(path, (".mid",))
        copy_parts(path, {".mif": path, **parts}, folder)
        rows = _count_rows(parts[".mid"], header)
    is_stated = re.search(rb'(?i)charset\s+"(?!neutral)', header)
    try:
        grid = read_layer(
            path, str(source), encoding=dialect.encoding or (None if is_stated else "utf-8")
        )
    except InputError:
        if is_stated or dialect.encoding:
            raise
        grid = read_layer(path, str(source), encoding="cp1252")
    if rows not in (None, len(grid.cells)):
        raise InputError(
            tr(
                "{file} has {shapes:,} shapes, but {table} has {rows:,} rows, so pipes would take "
                "their neighbours' lines. Export the layer again.",
                file=path.name,
                shapes=len(grid.cells),
                table=parts[".mid"].name,
                rows=rows,
            )
        )
    return replace(grid, companions=list(parts.values()))


def _own_definition(path: Path, header: bytes) -> bytes:
    found = _DEFINITION.search(header)
    if not found or re.search(rb'(?i)open table|create view|seamless"\s*=\s*"true', header):
        raise _not_plain(path)
    charset, fields = found[1], found[2].rstrip()
    limits.check_shape(path, 0, fields.count(b";"))
    return (
        b'!table\n!version 1520\n!charset %s\n\nDefinition Table\n  Type NATIVE Charset "%s"\n'
        b"  Fields %d\n%s\n" % (charset, charset, fields.count(b";"), fields)
    )


def _not_plain(path: Path) -> InputError:
    return InputError(
        tr(
            "{file} is not a plain MapInfo table, and may refer to other files. Save a copy of the "
            "table, or export it as a GeoPackage.",
            file=path.name,
        )
    )


def _count_rows(table: Path, header: bytes) -> int | None:
    stated = re.search(rb'(?i)delimiter\s+"([^"\r\n])"', header)
    text = io.StringIO(table.read_text(encoding="latin-1"))
    try:
        return sum(map(bool, csv.reader(text, delimiter=chr(stated[1][0]) if stated else "\t")))
    except csv.Error:
        return None

"""A Shapefile's several files, and the encoding of its text."""

import re
from dataclasses import replace
from pathlib import Path

from pipeplan.case.sections.tables import Dialect
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.files import limits
from pipeplan.reading.tables.files.encoding import western_note
from pipeplan.reading.tables.files.grid import Grid
from pipeplan.reading.tables.files.layers.gis import copy_parts, parts_beside, read_layer

_UTF8 = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}")
_ASCII = bytes(range(128))
_HEADER_BYTES = 100  # of the .shx, which then has eight for each shape
_UNSTATED = (0, 0x57)  # a .dbf's language byte: none, or its writer's default


def read_shapefile(path: Path, dialect: Dialect, folder: Path) -> Grid:
    """From copies in `folder`."""
    if path.suffix.lower() == ".shx":
        raise InputError(tr("{file} is only an index. Name the .shp file.", file=path.name))
    parts = parts_beside(path, (".dbf", ".shx"), (".prj", ".cpg"))
    with parts[".dbf"].open("rb") as file:
        header = file.read(32).ljust(32, b"\x00")
    rows, header_bytes = (int.from_bytes(part, "little") for part in (header[4:8], header[8:10]))
    limits.check_shape(path, rows, header_bytes // 32 - 1)
    _check_whole(path, parts, rows, header_bytes + rows * int.from_bytes(header[10:12], "little"))
    copy_parts(path, {".shp": path, **parts}, folder)
    encoding = dialect.encoding
    notes: list[str] = []
    if encoding is None:
        encoding, notes = _encoding(path, parts, header[29], dialect)
    # Without adjust_type, GDAL reads a wide column of integers as floats.
    grid = read_layer(path, str(folder / "layer.shp"), encoding=encoding, adjust_type=True)
    return replace(grid, notes=notes, companions=list(parts.values()), shortens_names=True)


def _check_whole(path: Path, parts: dict[str, Path], rows: int, table_bytes: int) -> None:
    """Shapes and rows are paired by their order alone, and each part states its own size."""
    stated = {parts[".dbf"]: table_bytes}
    for part in (path, parts[".shx"]):
        with part.open("rb") as file:
            stated[part] = 2 * int.from_bytes(file.read(28)[24:], "big")
    for part, size in stated.items():
        if part.stat().st_size < size:
            raise InputError(
                tr(
                    "{file} was cut short: it has {size:,} bytes of {stated:,}. Copy or export the "
                    "layer again.",
                    file=part.name,
                    size=part.stat().st_size,
                    stated=size,
                )
            )
    if (shapes := max(stated[parts[".shx"]] - _HEADER_BYTES, 0) // 8) != rows:
        raise InputError(
            tr(
                "{file} has {shapes:,} shapes, but {table} has {rows:,} rows, so pipes would take "
                "their neighbours' lines. Export the layer again.",
                file=path.name,
                shapes=shapes,
                table=parts[".dbf"].name,
                rows=rows,
            )
        )


def _encoding(
    path: Path, parts: dict[str, Path], language: int, dialect: Dialect
) -> tuple[str | None, list[str]]:
    """The content comes first, since a .cpg is often lost or wrong. None leaves it to GDAL."""
    text = _text_sample(parts[".dbf"])
    characters = len(_UTF8.findall(text))
    if characters > len(_UTF8.sub(b"", text).translate(None, _ASCII)):
        return "UTF-8", []
    if ".cpg" in parts:
        with parts[".cpg"].open("rb") as file:
            is_stated = not re.search(rb"(?i)utf|65001|^\s*$", file.read(100))
    else:
        is_stated = language not in _UNSTATED
    if is_stated or text.isascii():
        return None, []
    return "cp1252", [western_note(path, text, dialect)]


def _text_sample(dbf: Path) -> bytes:
    """The names of the fields, and the first blocks of records that hold any accent."""
    with dbf.open("rb") as file:
        header = file.read(max(int.from_bytes(file.read(32)[8:10], "little") - 32, 0))
        text = b" ".join(header[n : n + 11].split(b"\x00")[0] for n in range(0, len(header), 32))
        while len(text) < 1 << 20 and (block := file.read(1 << 20)):
            text += b"" if block.isascii() else b" " + block
    return text

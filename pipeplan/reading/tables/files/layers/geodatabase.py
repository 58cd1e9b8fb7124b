"""Esri's file geodatabase: a folder of tables, read by GDAL from a private copy of those alone."""

import re
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.files import limits
from pipeplan.reading.tables.files.grid import Grid, Sheet
from pipeplan.reading.tables.files.layers.gis import layer_names, read_layer

TABLE_FILE = re.compile(r"a[0-9a-f]{8}\.gdbtabl[ex]", re.IGNORECASE)
CATALOGUE = "a00000001.gdbtable"


def is_geodatabase(path: Path) -> bool:
    return path.is_dir() and (path.suffix.lower() == ".gdb" or (path / CATALOGUE).is_file())


def geodatabase_files(path: Path) -> list[Path]:
    """A link to a file elsewhere is no part of it."""
    tables = (file for file in path.iterdir() if TABLE_FILE.fullmatch(file.name))
    return sorted(file for file in tables if file.is_file() and not file.is_symlink())


def geodatabase_sheets(path: Path, folder: Path) -> list[Sheet]:
    files, copy = geodatabase_files(path), folder / "layers.gdb"
    if CATALOGUE not in (file.name.lower() for file in files):
        raise InputError(
            tr(
                "{file} is not a whole file geodatabase. Copy or zip its whole folder again.",
                file=path.name,
            )
        )
    limits.within(path, sum(file.stat().st_size for file in files), limits.FILE_BYTES, tr("bytes"))
    copy.mkdir()
    for file in files:
        shutil.copyfile(file, copy / file.name.lower())

    def read(name: str) -> Grid:
        return replace(read_layer(path, str(copy), layer=name), companions=files)

    return [Sheet(name, partial(read, name)) for name in layer_names(path, str(copy))]

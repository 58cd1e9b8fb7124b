"""Vetting a GeoPackage or SQLite file, with Python's own SQLite, before GDAL opens it."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path

from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.files import limits

_PLAIN = re.compile(r"CREATE\s+(TABLE|VIEW|TRIGGER|(UNIQUE\s+)?INDEX)\b", re.IGNORECASE)
_SPATIAL_INDEX = re.compile(
    r"""CREATE VIRTUAL TABLE ("[^"]+"|'[^']+'|\w+) USING rtree ?\([\w, ]+\)""", re.IGNORECASE
)
_MOST_STEPS = 200_000_000  # of SQLite's machine, to count a view's rows: a few seconds


def vetted_driver(path: Path, copy: Path) -> str:
    """GDAL's driver for a private `copy` of `path`, if all its rows come from the file itself.

    GDAL's SQLite has virtual tables and functions that open other files. Python's has none, so a
    table or view that it can select from does not use them.
    """
    try:
        with closing(sqlite3.connect(copy)) as database:
            schema = database.execute(
                "SELECT CAST(name AS TEXT), CAST(sql AS TEXT) FROM sqlite_master WHERE sql NOTNULL"
            ).fetchall()
            for name, sql in schema:
                if not (_PLAIN.match(sql) or _SPATIAL_INDEX.fullmatch(sql)):
                    raise InputError(
                        tr(
                            '{file} holds a virtual table, "{name}", which could read other '
                            "files. Export the layer to a new GeoPackage.",
                            file=path.name,
                            name=name,
                        )
                    )
            database.set_progress_handler(lambda: 1, _MOST_STEPS)
            for name, sql in schema:
                if kind := re.match(r"CREATE\s+(TABLE|VIEW)", sql, re.IGNORECASE):
                    most = limits.ROWS + 1 if kind[1].upper() == "VIEW" else 0
                    quoted = name.replace('"', '""')
                    query = f'SELECT count(*) FROM (SELECT * FROM "{quoted}" LIMIT {most})'
                    limits.within(
                        path, database.execute(query).fetchone()[0], limits.ROWS, tr("rows")
                    )
    except (sqlite3.Error, UnicodeError) as error:
        raise InputError(
            tr(
                "{file} cannot be read as a GIS layer ({error}). Export it again as a GeoPackage.",
                file=path.name,
                error=error,
            )
        ) from None
    return "GPKG" if any(name.lower() == "gpkg_contents" for name, _ in schema) else "SQLite"

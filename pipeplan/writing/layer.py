"""Tables and their shapes as a GeoPackage. GDAL writes only to memory: it may hide a full disk."""

import errno
import io
import os
import sqlite3
import tempfile
import threading
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

_CLOCK, _NO_DATE = "OGR_CURRENT_DATE", "1980-01-01T00:00:00.000Z"
_BLOCK_ROWS = 5000
_ONE_WRITER = threading.Lock()  # the clock and the warning filters are the whole process's


class Layer(NamedTuple):
    """One feature a row, with a shape or None. With no `shapes` at all it is a plain table."""

    name: str
    table: pd.DataFrame
    shapes: np.ndarray | None


def geopackage(layers: Sequence[Layer], crs: str | None) -> bytes:
    """SQLite joins the parts in scratch files, as not every build can open a database in memory."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            return _joined(layers, crs, Path(folder)).read_bytes()
        except sqlite3.OperationalError as error:
            codes = {sqlite3.SQLITE_FULL: errno.ENOSPC, sqlite3.SQLITE_IOERR: errno.EIO}
            if code := codes.get(error.sqlite_errorcode & 0xFF):
                raise OSError(code, os.strerror(code)) from error
            raise


def _joined(layers: Sequence[Layer], crs: str | None, folder: Path) -> Path:
    """GDAL cannot add to a file in memory, so later layers are copied in. They have no index."""
    (name, table, shapes), whole, part = layers[0], folder / "whole", folder / "part"
    first = Layer(name, table if shapes is None else table[[]], shapes)
    whole.write_bytes(_alone(first, crs, indexed=shapes is not None))
    with closing(sqlite3.connect(whole, isolation_level=None)) as database:
        database.executescript("pragma journal_mode = off; pragma synchronous = off")
        if shapes is not None:
            with _as_other(database, Layer(name, table[:0], shapes[:0]), crs, part):
                _fill(database, name, table)
        for layer in layers[1:]:
            with _as_other(database, layer, crs, part):
                query = "select sql from other.sqlite_master where type = 'table' and name = ?"
                database.execute(database.execute(query, [layer.name]).fetchall()[0][0])
                for copied in (layer.name, "gpkg_contents", "gpkg_geometry_columns"):
                    database.execute(f'insert into main."{copied}" select * from other."{copied}"')
    return whole


@contextmanager
def _as_other(
    database: sqlite3.Connection, layer: Layer, crs: str | None, path: Path
) -> Iterator[None]:
    """Within, the layer is attached to the database under the name `other`."""
    path.write_bytes(_alone(layer, crs, indexed=False))
    database.execute("attach ? as other", [str(path)])
    yield
    database.execute("detach other")


def _fill(database: sqlite3.Connection, name: str, table: pd.DataFrame) -> None:
    """GDAL is slow over many fields. So it has written the shapes and their index, and the form of
    the table in `other`, and the rows are put together here.
    """
    fields = database.execute(f'pragma other.table_info("{name}")').fetchall()[2:]
    query = "select name, sql from main.sqlite_master where type = 'trigger' and tbl_name = ?"
    triggers = database.execute(query, [name]).fetchall()
    database.execute("begin")
    for trigger, _ in triggers:  # they call functions that only a GIS has
        database.execute(f'drop trigger main."{trigger}"')
    for _, field, kind, *_ in fields:
        database.execute(f'alter table main."{name}" add {_quoted(field)} {kind}')
    geometries = database.execute(f'select geom from main."{name}" order by fid').fetchall()
    database.execute(f'delete from main."{name}"')
    insert = f'insert into main."{name}" values ({", ".join("?" * (len(fields) + 2))})'
    for first in range(0, len(table), _BLOCK_ROWS):
        rows = range(len(table))[first : first + _BLOCK_ROWS]
        columns = (_values(column) for _, column in table.iloc[first : rows.stop].items())
        own = [row + 1 for row in rows], [geometries[row][0] for row in rows]
        database.executemany(insert, zip(*own, *columns, strict=True))
    for _, sql in triggers:
        database.execute(sql)
    database.execute("commit")


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _values(column: pd.Series) -> list[object]:
    """As GDAL would store them. SQLite takes NaN for null."""
    values, is_null = _field(column)
    if values.dtype == object:
        return [value if value is None else str(value) for value in values.tolist()]
    return list((values if is_null is None else np.where(is_null, np.nan, values)).tolist())


def _alone(layer: Layer, crs: str | None, *, indexed: bool) -> bytes:
    from pyogrio.raw import write

    name, table, shapes = layer
    kind, content = None if shapes is None else _geometry_type(shapes), io.BytesIO()
    fields = [_field(column) for _, column in table.items()]
    with _ONE_WRITER, _stopped_clock(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        write(
            content,
            None if shapes is None else shapely.to_wkb(shapes, output_dimension=2),
            [values for values, _ in fields],
            _field_names(table.columns),
            field_mask=[mask for _, mask in fields],
            layer=name,
            driver="GPKG",
            geometry_type=kind,
            promote_to_multi=kind == "MultiLineString",
            crs=None if shapes is None else crs,
            dataset_options={"VERSION": "1.2"},  # older GIS programs warn of later ones
            layer_options={"SPATIAL_INDEX": "YES" if indexed else "NO"},
        )
    return content.getvalue()


def _geometry_type(shapes: np.ndarray) -> str:
    _, firsts = np.unique(shapely.get_type_id(shapes), return_index=True)
    kinds = {shape.geom_type for shape in shapes[firsts] if shape is not None}
    if kinds in (set(), {"LineString", "MultiLineString"}):
        return "MultiLineString"
    return kinds.pop() if len(kinds) == 1 else "Unknown"  # untranslated: GDAL's name


def _field(column: pd.Series) -> tuple[np.ndarray, np.ndarray | None]:
    """The values, and which of them are null where they cannot say so themselves."""
    if column.dtype.kind in "iu":
        return column.to_numpy(np.int32, na_value=0), column.isna().to_numpy()
    if column.dtype.kind in "fb":
        return column.to_numpy(), None
    return column.to_numpy(object, na_value=None), None


def _field_names(names: Iterable[str]) -> list[str]:
    """A GeoPackage ignores case, while the user's kinds of consumer may differ by nothing else."""
    fields: dict[str, str] = {}
    for name in names:
        while name.lower() in fields:
            name += "_"
        fields[name.lower()] = name
    return list(fields.values())


@contextmanager
def _stopped_clock() -> Iterator[None]:
    """GDAL stamps the time of writing, which would make each run's bytes differ."""
    from pyogrio import get_gdal_config_option, set_gdal_config_options

    before = get_gdal_config_option(_CLOCK)
    set_gdal_config_options({_CLOCK: _NO_DATE})
    try:
        yield
    finally:
        set_gdal_config_options({_CLOCK: before})

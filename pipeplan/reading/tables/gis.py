"""GeoPackage, Shapefile and GeoJSON."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.case.tables import Dialect
from pipeplan.errors import InputError
from pipeplan.reading.tables import limits
from pipeplan.reading.tables.grid import Grid
from pipeplan.reading.tables.workbook import as_text, choose_sheet
from pipeplan.reading.values.cells import named_cells, tidy_column

_SHAPEFILE, _GEOPACKAGE = b"\x00\x00\x27\x0a", b"SQLite format 3"


def is_gis(path: Path, start: bytes) -> bool:
    return start.startswith((_SHAPEFILE, _GEOPACKAGE)) or _is_json(path)


def _is_json(path: Path) -> bool:
    return path.suffix.lower() in (".geojson", ".json")


def read_gis(path: Path, dialect: Dialect) -> Grid:
    """A row is a feature, counted from 1."""
    import shapely
    from pyogrio.errors import DataLayerError, DataSourceError

    companions = _companions(path) if path.suffix.lower() == ".shp" else []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's remarks on dates, measures and versions
            meta, fields, wkb = _features(path, dialect)
    except (DataLayerError, DataSourceError, UnicodeError) as error:
        raise InputError(
            f"{path.name} cannot be read as a GIS layer ({error}). Export it again as a GeoPackage."
        ) from None
    count = len(wkb) if wkb is not None else len(next(iter(fields.values()), ()))
    columns = [_as_texts(values) for values in fields.values()]
    return Grid(
        named_cells(list(fields), columns, np.arange(count) + 1)[0],
        typed=frozenset(name for name, values in fields.items() if values.dtype.kind == "f"),
        shapes=None if wkb is None else shapely.from_wkb(wkb, on_invalid="ignore"),
        crs=meta["crs"],
        companions=companions,
    )


def _features(path: Path, dialect: Dialect) -> tuple[Any, dict[str, np.ndarray], Any]:
    import pyogrio

    # The prefix keeps GDAL from taking a .json file for a recipe that opens other sources.
    source = ("GeoJSON:" if _is_json(path) else "") + str(path.resolve())
    names = [str(name) for name, _ in pyogrio.list_layers(source)]
    layer = choose_sheet(path, names, [name for name in names if name != "layer_styles"], dialect)
    encoding = dialect.encoding if path.suffix.lower() == ".shp" else None
    info = pyogrio.read_info(source, layer=layer, encoding=encoding)
    limits.check_shape(path, info["features"], len(info["fields"]))
    meta, numbers, wkb, values = pyogrio.raw.read(
        source,
        layer=layer,
        encoding=encoding,
        force_2d=True,
        return_fids=True,
        datetime_as_string=True,
    )
    fields = dict(zip(map(str, meta["fields"]), values, strict=True))
    if info["fid_column"]:
        fields.setdefault(info["fid_column"], numbers)
    return meta, fields, wkb


def _companions(path: Path) -> list[Path]:
    beside = {file.suffix.lower(): file for file in path.parent.iterdir() if file.stem == path.stem}
    for suffix in (".dbf", ".shx"):
        if suffix not in beside:
            raise InputError(f"{path.name} lacks its {path.stem}{suffix}. Put it in that folder.")
    limits.within(path, beside[".dbf"].stat().st_size, limits.FILE_BYTES, "bytes")
    return [beside[suffix] for suffix in (".dbf", ".shx", ".prj", ".cpg") if suffix in beside]


def _as_texts(values: np.ndarray) -> np.ndarray:
    if values.dtype == object:
        return tidy_column(np.array([as_text(value) for value in values], dtype=object))
    codes, distinct = pd.factorize(values)
    if values.dtype == np.float32:
        distinct = distinct.astype(str).astype(float)
    return np.array([*map(as_text, distinct.tolist()), ""], dtype=object)[codes]

"""Layers that are read through GDAL.

GDAL picks a driver by a file's name and content, and some drivers open further files or addresses.
So it is only handed a private copy, under a fixed name that leaves it one driver to pick.
"""

import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.files import limits
from pipeplan.reading.tables.files.grid import Grid, Sheet
from pipeplan.reading.tables.files.layers.database import vetted_driver
from pipeplan.reading.values.cells import EXACT_BELOW, as_text, named_cells, tidy_column

_PLAIN_WKT = re.compile(r"[A-Za-z0-9 (),.+-]+")


def database_sheets(path: Path, folder: Path) -> list[Sheet]:
    copy = Path(shutil.copyfile(path, folder / "layers.gpkg"))
    if (edits := Path(f"{path}-wal")).is_file():  # those of a GIS that still has the file open
        shutil.copyfile(edits, f"{copy}-wal")
    source = f"{vetted_driver(path, copy)}:{copy}"
    return [
        Sheet(
            name,
            partial(read_layer, path, source, layer=name),
            partial("layer_styles".__ne__, name),
        )
        for name in layer_names(path, source)
    ]


def layer_names(path: Path, source: str) -> list[str]:
    import pyogrio

    with _refusing(path):
        return [str(name) for name, _ in pyogrio.list_layers(source)]


def parts_beside(path: Path, needed: Sequence[str], others: Sequence[str] = ()) -> dict[str, Path]:
    """By suffix, the files of the same name that make one layer with `path`."""
    alike = [file for file in path.parent.iterdir() if file.stem.lower() == path.stem.lower()]
    alike.sort(key=lambda file: file.stem == path.stem)
    beside = {file.suffix.lower(): file for file in alike if file.is_file()}
    for suffix in needed:
        if suffix not in beside:
            raise InputError(
                tr(
                    "{file} lacks its {suffix} file. Put it beside the {own} file.",
                    file=path.name,
                    suffix=suffix,
                    own={".dbf": ".shp", ".shx": ".shp", ".mid": "MapInfo .mif"}.get(
                        suffix, "MapInfo .tab"
                    ),
                )
            )
    return {suffix: beside[suffix] for suffix in (*needed, *others) if suffix in beside}


def copy_parts(path: Path, parts: Mapping[str, Path], folder: Path) -> None:
    for suffix, part in parts.items():
        limits.within(path, part.stat().st_size, limits.FILE_BYTES, tr("bytes"))
        shutil.copyfile(part, folder / f"layer{suffix}")


def straightened(curves: Sequence[str]) -> np.ndarray:
    """Geometries from WKT with arcs, which shapely lacks. GDAL draws them as short segments."""
    import pyogrio
    import shapely

    texts = (text if _PLAIN_WKT.fullmatch(text) else "" for text in curves)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        source = Path(folder, "curves.csv")
        source.write_text("n,WKT\n" + "".join(f'0,"{text}"\n' for text in texts), "ascii")
        with _refusing(source):
            wkb = pyogrio.raw.read(f"CSV:{source}", force_2d=True, columns=[])[2]
    return np.asarray(shapely.from_wkb(wkb, on_invalid="ignore"))


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    from pyogrio import errors

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's remarks on dates, measures and versions
            yield
    except (errors.DataLayerError, errors.DataSourceError, ValueError, OverflowError) as error:
        raise InputError(
            tr(
                "{file} cannot be read as a GIS layer ({error}). Export it again as a GeoPackage.",
                file=path.name,
                error=error,
            )
        ) from None


def read_layer(path: Path, source: str, **options: Any) -> Grid:
    """A row is a feature, counted from 1."""
    import pyogrio
    import shapely

    with _refusing(path):
        info = pyogrio.read_info(source, **options)
        limits.check_shape(path, info["features"], len(info["fields"]))
        read = partial(pyogrio.raw.read, source, return_fids=True, **options)
        meta, numbers, wkb, values = read(force_2d=True, datetime_as_string=True)
        fields = dict(zip(map(str, meta["fields"]), values, strict=True))
        for name, kind in zip(list(fields), meta["dtypes"], strict=True):
            # One null makes a column of integers a column of floats, which rounds long ids.
            if kind == "int64" != fields[name].dtype and (abs(fields[name]) >= EXACT_BELOW).any():
                filled = '"{}" IS NOT NULL'.format(name.replace('"', '""'))
                _, rows, _, (exact,) = read(columns=[name], where=filled, read_geometry=False)
                fields[name] = np.full(len(numbers), None)
                fields[name][pd.Index(numbers).get_indexer(rows)] = exact.tolist()
    if info["fid_column"]:
        fields.setdefault(info["fid_column"], numbers)
    columns = [_as_texts(values) for values in fields.values()]
    return Grid(
        named_cells(list(fields), columns, np.arange(len(numbers)) + 1)[0],
        typed=frozenset(name for name, values in fields.items() if values.dtype.kind == "f"),
        shapes=None if wkb is None else shapely.from_wkb(wkb, on_invalid="ignore"),
        crs=meta["crs"],
    )


def _as_texts(values: np.ndarray) -> np.ndarray:
    if values.dtype == object:
        return tidy_column(np.array([as_text(value) for value in values], dtype=object))
    codes, distinct = pd.factorize(values)
    if values.dtype == np.float32:
        distinct = distinct.astype(str).astype(float)
    return np.array([*map(as_text, distinct.tolist()), ""], dtype=object)[codes]

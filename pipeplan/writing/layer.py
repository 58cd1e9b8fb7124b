"""A table and its geometries as a GeoPackage."""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd
import shapely

_CLOCK, _NO_DATE = "OGR_CURRENT_DATE", "1980-01-01T00:00:00.000Z"


def layer_bytes(name: str, table: pd.DataFrame, shapes: np.ndarray, crs: str | None) -> bytes:
    """One feature a row, with a shape or without. Made in memory: GDAL may hide a full disk."""
    from pyogrio.raw import write

    kind, content = _geometry_type(shapes), io.BytesIO()
    values, masks = zip(*(_field(column) for _, column in table.items()), strict=True)
    with _stopped_clock(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        write(
            content,
            shapely.to_wkb(shapes, output_dimension=2),
            list(values),
            _field_names(table.columns),
            field_mask=list(masks),
            layer=name,
            driver="GPKG",
            geometry_type=kind,
            promote_to_multi=kind == "MultiLineString",
            crs=crs,
            dataset_options={"VERSION": "1.2"},  # older GIS programs warn of later ones
        )
    return content.getvalue()


def _geometry_type(shapes: np.ndarray) -> str:
    _, firsts = np.unique(shapely.get_type_id(shapes), return_index=True)
    kinds = {shape.geom_type for shape in shapes[firsts] if shape is not None}
    if kinds == {"LineString", "MultiLineString"}:
        return "MultiLineString"
    return kinds.pop() if len(kinds) == 1 else "Unknown"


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

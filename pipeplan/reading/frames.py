"""DataFrames among a case's keys, each copied as the text that its file would hold."""

import hashlib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.frame_path import FrameCopy, FramePath, frame_path
from pipeplan.reading.tables.files import limits
from pipeplan.reading.values.cells import as_text, named_cells, tidy, tidy_column


def with_frames_copied(value: Any, key: str = "") -> Any:
    """The keys with a `FramePath` for each frame, and Python's numbers and lists for NumPy's."""
    if isinstance(value, pd.DataFrame):
        return copy_frame(value, key)
    if isinstance(value, Mapping):
        return {
            _native(name): with_frames_copied(inner, f"{key}.{name}".lstrip("."))
            for name, inner in value.items()
        }
    if isinstance(value, np.ndarray | pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        return with_frames_copied(value.tolist(), key)
    if isinstance(value, list | tuple):
        items = [with_frames_copied(one, f"{key}[{n}]") for n, one in enumerate(value, start=1)]
        return items if isinstance(value, list) else tuple(items)
    return _native(value)


def copy_frame(frame: pd.DataFrame, key: str) -> FramePath:
    """The named levels of its index count as columns."""
    key = re.sub(r"[/\\:*?]", "_", key)  # a scenario's name must not read as a folder or a pattern
    limits.check_shape(Path(key), *frame.shape)
    columns = [
        (name, pd.Series(frame.index.get_level_values(level)))
        for level, name in enumerate(frame.index.names)
        if name is not None and name not in frame.columns
    ]
    columns += frame.items()
    shapes = crs = None
    if drawn := [n for n, (_, column) in enumerate(columns) if column.dtype.name == "geometry"]:
        active = getattr(frame, "active_geometry_name", None)
        place = next((n for n in drawn if columns[n][0] == active), drawn[0])
        shapes, crs = _geometry(columns.pop(place)[1])
    texts = [_texts(column) for _, column in columns]
    names = [_heading(name) for name, _ in columns]
    cells, places = named_cells(names, [text for text, _ in texts], np.arange(len(frame)))
    typed = frozenset(name for name, place in places.items() if texts[place][1])
    content = FrameCopy(cells, typed, shapes, crs)
    return frame_path(key, _sha256(content), content)


def _heading(name: object) -> str:
    levels = name if isinstance(name, tuple) else (name,)
    return tidy(" ".join(as_text(_native(level)) for level in levels))


def _geometry(column: pd.Series) -> tuple[np.ndarray, str | None]:
    import shapely

    crs = column.array.crs
    return shapely.force_2d(np.asarray(column.array)), None if crs is None else crs.to_string()


def _texts(column: pd.Series) -> tuple[np.ndarray, bool]:
    """The cells, and whether any was a number with a fraction."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, values = column.cat.codes.to_numpy(), column.cat.categories
    elif column.dtype.kind in "iufbM":
        codes, values = pd.factorize(column)
    else:  # its values may be of several types, or such as cannot be hashed
        codes = np.where(column.isna(), -1, np.arange(len(column)))
        values = column.astype(object)
    if values.dtype.kind == "f":
        values = values.to_numpy()  # which keeps a float32 one
    values = [value if type(value) is str else _native(value) for value in values]
    texts = np.array([*map(_text, values), ""], dtype=object)[codes]
    return tidy_column(texts), any(isinstance(one, float) and one % 1 > 0 for one in values)


def _text(value: Any) -> str:
    """A time with a zone gives the day in that zone."""
    if type(value).__module__.startswith("shapely"):
        import shapely

        return str(shapely.to_wkt(value, rounding_precision=-1))
    return as_text(value)


def _native(value: Any) -> Any:
    if isinstance(value, np.floating):
        return float(str(value))  # a float32 of 0.1 is 0.1, as it is shown
    if isinstance(value, np.datetime64):
        return value.astype("datetime64[D]").item()
    return value.item() if isinstance(value, np.generic) else value


def _sha256(content: FrameCopy) -> str:
    """Of all that reading will see."""
    heading = [list(content.cells), len(content.cells), sorted(content.typed), content.crs]
    digest = hashlib.sha256(json.dumps(heading).encode())
    for _, column in content.cells.items():
        digest.update(json.dumps(column.tolist()).encode())
    if content.shapes is not None:
        import shapely

        digest.update(b"|".join(one or b"" for one in shapely.to_wkb(content.shapes, byte_order=1)))
    return digest.hexdigest()

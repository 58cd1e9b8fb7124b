"""A stage's result as plain arrays and a JSON list of nodes, and back.

Reading runs no code of the entry's choosing. An entry can name no function, and no class but the
project's own records, which are filled in without being called.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields, is_dataclass
from datetime import date
from enum import Enum
from importlib import import_module
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from pipeplan.cache.code import PACKAGES
from pipeplan.cache.store import Arrays
from pipeplan.frame_path import FramePath, frame_path

_OWN_MODULE = re.compile(rf"({'|'.join(PACKAGES)})(\.[a-z]\w*)+")
_COLLECTIONS = {kind.__name__: kind for kind in (list, tuple, set, frozenset)}
Node = list[Any]
"""A kind, then its parts. A part is a JSON value, or `[n]` for the nth node."""


class NotPlainError(TypeError):
    """The value holds something that cannot be stored, or the entry something not to be read."""


def to_arrays(value: object, given: Sequence[object] = ()) -> Arrays:
    """Any of `given` that `value` holds is referred to, and not copied."""
    writer = _Writer(given)
    root = writer.part(value)
    text = json.dumps([root, writer.nodes], separators=(",", ":"))
    return {**writer.arrays, "nodes": np.frombuffer(text.encode("ascii"), np.uint8)}


def from_arrays(arrays: Arrays, given: Sequence[object] = ()) -> Any:
    reader = _ArrayReader(arrays, given)
    try:
        root, nodes = json.loads(arrays["nodes"].tobytes())
        for node in nodes:
            reader.values.append(reader.value(*node))
        return reader.part(root)
    except (LookupError, ValueError, TypeError, AttributeError, ImportError) as error:
        raise NotPlainError(str(error)) from error


class _Writer:
    def __init__(self, given: Sequence[object]) -> None:
        self.nodes: list[Node] = []
        self.arrays: dict[str, np.ndarray] = {}
        self._known = {id(one): (number, one) for number, one in enumerate(given)}
        self._first = len(given)

    def part(self, value: object) -> Any:
        if value is None or type(value) in (str, int, float, bool):
            return value
        if id(value) not in self._known:
            self.nodes.append(self._node(value))
            self._known[id(value)] = self._first + len(self.nodes) - 1, value
        return [self._known[id(value)][0]]

    def _node(self, value: Any) -> Node:
        kind, part = type(value), self.part
        if kind in _COLLECTIONS.values():
            return [kind.__name__, *map(part, value)]
        if kind is dict:
            return ["dict", part(list(value)), part(list(value.values()))]
        if kind is np.ndarray:
            return self._array(value)
        if isinstance(value, np.generic):
            return ["scalar", part(np.array(value))]
        if kind is FramePath:
            return ["frame path", str(value), value.sha256, part(value.content)]
        if isinstance(value, Path) or kind is date:
            return ["date" if kind is date else "path", str(value)]
        if kind is bytes:
            return ["bytes", part(np.frombuffer(value, np.uint8))]
        if kind.__module__.startswith("pandas"):
            return self._table(value)
        name = f"{kind.__module__}:{kind.__qualname__}"
        if _own_class(name) is not kind:
            raise NotPlainError(name)
        if isinstance(value, Enum):
            return ["own", name, value.name]
        if isinstance(value, tuple):
            return ["own", name, part(list(value))]
        if isinstance(value, BaseModel):
            state = dict(value), value.model_fields_set, value.__pydantic_private__
            return ["own", name, part(state)]
        stated = {one.name: getattr(value, one.name) for one in fields(value) if one.init}
        return ["own", name, part(stated)]

    def _array(self, array: np.ndarray) -> Node:
        if array.dtype != object:
            self.arrays[name := str(len(self.arrays))] = array
            return ["array", name]
        items = array.ravel().tolist()
        kinds = set(map(type, items)) - {type(None)}
        if kinds <= {str}:
            number = dict(zip(dict.fromkeys(items), count(), strict=False))
            codes = np.fromiter(map(number.__getitem__, items), np.int32, len(items))
            return ["texts", self.part(codes.reshape(array.shape)), *number]
        if array.ndim == 1 and all(kind.__module__.startswith("shapely") for kind in kinds):
            import shapely

            if (points := _plain_lines(array)) is not None:
                return ["lines", self.part(shapely.get_coordinates(array)), self.part(points)]
            shapes = [one or b"" for one in shapely.to_wkb(array).tolist()]
            ends = np.cumsum([0, *map(len, shapes)])
            return ["shapes", self.part(b"".join(shapes)), self.part(ends)]
        return ["objects", self.part(array.shape), *map(self.part, items)]

    def _table(self, value: Any) -> Node:
        part = self.part
        if isinstance(value, pd.DataFrame):
            columns = (self._column(column) for _, column in value.items())
            return ["frame", part(value.index), part(value.columns), *columns]
        if isinstance(value, pd.Series):
            return ["series", self._column(value), part(value.index), part(value.name)]
        if isinstance(value, pd.RangeIndex):
            return ["range", value.start, value.stop, value.step, part(value.name)]
        if type(value) is pd.Index:
            return ["index", self._column(value), part(value.name)]
        raise NotPlainError(type(value).__name__)

    def _column(self, column: pd.Series | pd.Index) -> Any:
        kind = column.dtype
        if isinstance(kind, np.dtype):
            return self.part((column.to_numpy(), str(kind)))
        if isinstance(kind, pd.CategoricalDtype):
            return self.part((np.asarray(column.array.codes), kind.categories, kind.ordered))
        return self.part((column.to_numpy(dtype=object, na_value=None), str(kind)))


class _ArrayReader:
    def __init__(self, arrays: Arrays, given: Sequence[object]) -> None:
        self._arrays, self.values = arrays, list(given)

    def part(self, part: Any) -> Any:
        return self.values[part[0]] if isinstance(part, list) else part

    def value(self, kind: str, *stored: Any) -> Any:
        if kind == "texts":
            return _objects(stored[1:])[self.part(stored[0])]
        parts = list(map(self.part, stored))
        node: list[Any] = [kind, *parts]
        match node:
            case _ if kind in _COLLECTIONS:
                return _COLLECTIONS[kind](parts)
            case "dict", keys, values:
                return dict(zip(keys, values, strict=True))
            case "array", name:
                return self._arrays[name]
            case "scalar", array:
                return array[()]
            case "date", text:
                return date.fromisoformat(text)
            case "path", text:
                return Path(text)
            case "frame path", key, sha256, content:
                return frame_path(key, sha256, content)
            case "bytes", array:
                return array.tobytes()
            case "shapes", content, ends:
                import shapely

                pairs = zip(ends[:-1].tolist(), ends[1:].tolist(), strict=True)
                return shapely.from_wkb(_objects([content[a:b] or None for a, b in pairs]))
            case "lines", coordinates, points:
                import shapely

                return shapely.linestrings(
                    coordinates, indices=np.arange(len(points)).repeat(points)
                )
            case "objects", shape, *items:
                return _objects(items).reshape(shape)
            case "frame", index, names, *columns:
                table = pd.DataFrame(dict(enumerate(map(_series, columns))), range(len(index)))
                return table.set_axis(index).set_axis(names, axis="columns")
            case "series", column, index, name:
                return _series(column).set_axis(index).rename(name)
            case "range", start, stop, step, name:
                return pd.RangeIndex(start, stop, step, name=name)
            case "index", column, name:
                series = _series(column)
                return pd.Index(series, dtype=series.dtype, name=name)
            case "own", name, state:
                return _filled(_own_class(name), state)
        raise NotPlainError(kind)


def _plain_lines(shapes: np.ndarray) -> np.ndarray | None:
    """Each one's number of points, if all are flat lines: those are far quicker than WKB."""
    import shapely

    points = shapely.get_num_coordinates(shapes)
    is_line = (shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING) & (points > 0)
    is_flat = shapely.get_coordinate_dimension(shapes) == 2
    return np.asarray(points) if np.all(is_line & is_flat) else None


def _objects(items: Sequence[object]) -> np.ndarray:
    return np.fromiter(items, object, len(items))


def _series(column: Sequence[Any]) -> pd.Series:
    if len(column) == 3:
        return pd.Series(pd.Categorical.from_codes(*column))
    return pd.Series(column[0], dtype=column[1])


def _own_class(name: str) -> Any:
    module, _, inner = name.partition(":")
    kind = vars(import_module(module)).get(inner) if _OWN_MODULE.fullmatch(module) else None
    is_own = isinstance(kind, type) and kind.__module__ == module
    if kind and is_own and (is_dataclass(kind) or issubclass(kind, BaseModel | Enum | tuple)):
        return kind
    raise NotPlainError(name)


def _filled(kind: Any, state: Any) -> Any:
    if issubclass(kind, Enum):
        return kind[state]
    if issubclass(kind, tuple):
        return tuple.__new__(kind, state)
    record = object.__new__(kind)
    values: Mapping[str, object]
    if issubclass(kind, BaseModel):
        own, stated, private = state
        values = {
            "__dict__": {name: own[name] for name in kind.model_fields},
            "__pydantic_fields_set__": stated,
            "__pydantic_extra__": None,
            "__pydantic_private__": private,
        }
    else:
        values = {
            one.name: state[one.name]
            if one.init or one.default_factory is MISSING
            else one.default_factory()
            for one in fields(kind)
        }
    for name, value in values.items():
        object.__setattr__(record, name, value)
    return record

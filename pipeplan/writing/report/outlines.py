"""Pipes' geometries as short whole numbers, on one plane."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from pipeplan.analysis.plan.facts import Geometry
from pipeplan.reading.places.geometry import Shapes
from pipeplan.writing.report.blocks import Outlines

_UNITS_ACROSS = 2**18  # under 0.2 m each, in a city 50 km wide
_TRUE_LENGTH = 0.1


def trace(geometries: Sequence[Geometry | None]) -> tuple[list[Outlines | None], float | None]:
    """Each network's outlines, and the metres in a unit where that is known."""
    distinct = {id(one): one for one in geometries if one}
    if not distinct:
        return [None] * len(geometries), None
    shapes = {k: Shapes(one.shapes, one.crs) for k, one in distinct.items()}
    first = next(iter(distinct))
    planar = {key: shapes[first].in_metres(one) for key, one in shapes.items()}
    west, south, east, north = shapely.total_bounds(planar[first])
    unit = float(max(east - west, north - south) or 1) / _UNITS_ACROSS
    outlines = {key: _outlines(values, (west, south), unit) for key, values in planar.items()}
    metres = unit if _in_metres(distinct[first], planar[first]) else None
    return [outlines.get(id(one)) for one in geometries], metres


def _in_metres(geometry: Geometry, planar: np.ndarray) -> bool:
    """With no reference system, the lines must be about as long as the pipes."""
    ratio = np.nanmedian(shapely.length(planar) / geometry.length)
    return geometry.crs is not None or bool(abs(ratio - 1) < _TRUE_LENGTH)


def _outlines(values: np.ndarray, origin: tuple[float, float], unit: float) -> Outlines:
    """A polygon is drawn as its edge, and a point as a line of one point."""
    parts, pipe = shapely.get_parts(values, return_index=True)
    edges = shapely.get_exterior_ring(parts)
    parts = np.where(shapely.is_missing(edges), parts, edges)
    bent = shapely.get_num_coordinates(parts) > 2
    parts[bent] = shapely.simplify(parts[bent], 2 * unit)
    points = shapely.get_num_coordinates(parts)
    xy = np.rint((shapely.get_coordinates(parts) - origin) / unit).astype(np.int64)
    steps = np.diff(xy, axis=0, prepend=0).ravel()
    return Outlines(pd.Series(pipe[points > 0]), pd.Series(points[points > 0]), pd.Series(steps))

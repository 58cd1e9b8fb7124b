"""Geometries from a table, and their measure in metres whatever the reference system."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.files.layers.gis import straightened
from pipeplan.reading.tables.table import Table
from pipeplan.remarks import Remarks
from survival.arrays import Bools, Floats

DEGREES = "EPSG:4326"
_WKT_COLUMNS = ("WKT", "geom", "the_geom", "wkt_geom")
_WKT = re.compile(
    r"(SRID=\d+;)? *(MULTI)?(POINT|LINESTRING|POLYGON|CURVE|COMPOUND|CIRCULAR)", re.IGNORECASE
)
_FAR = 500_000  # metres from the network's centre, at least, for a geometry to be misplaced
_METRES_PER_DEGREE = 111_000
_TRUE_SCALE = 0.005  # a projection that distorts less is measured as it stands, as a GIS does


def only(values: np.ndarray, kept: Bools) -> np.ndarray:
    """The geometries, with None for those not `kept`."""
    return np.where(kept, values, np.array(None))


@dataclass(frozen=True)
class Shapes:
    """One geometry or None for each row of a table."""

    values: np.ndarray
    crs: str | None
    remarks: Remarks = field(default_factory=Remarks)
    key: str = "crs"
    """The case key that sets `crs`."""

    def take(self, rows: np.ndarray) -> "Shapes":
        return replace(self, values=self.values[rows])

    @property
    def is_on_earth(self) -> bool:
        from pyproj import CRS

        return self.crs is not None and not CRS(self.crs).is_engineering

    @cached_property
    def are_lines(self) -> Bools:
        kinds = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)
        return np.isin(shapely.get_type_id(self.values), kinds)

    @cached_property
    def _centre(self) -> Floats:
        corners = shapely.bounds(self.values)[:, :2]
        return np.nanmedian(corners, axis=0) if np.isfinite(corners).any() else np.zeros(2)

    @cached_property
    def _plane(self) -> Any:
        """A system in true metres here: None for their own, else a local transverse Mercator."""
        from pyproj import CRS, Proj, Transformer

        own = CRS(self.crs)
        to_degrees = Transformer.from_crs(own, DEGREES, always_xy=True)
        longitude, latitude = to_degrees.transform(*self._centre)
        if not (abs(longitude) <= 360 and abs(latitude) <= 90):
            raise InputError(
                tr(
                    "Coordinates such as ({x:.0f}, {y:.0f}) do not fit {system}. Set {key} to "
                    "their reference system.",
                    x=self._centre[0],
                    y=self._centre[1],
                    system=own.name,
                    key=self.key,
                )
            )
        if own.is_projected and own.axis_info[0].unit_conversion_factor == 1:
            scale = Proj(own).get_factors(longitude, latitude)
            if max(abs(scale.meridional_scale - 1), abs(scale.parallel_scale - 1)) < _TRUE_SCALE:
                return own
        return CRS(proj="tmerc", lon_0=longitude, lat_0=latitude, datum="WGS84", units="m")

    def in_metres(self, other: "Shapes | None" = None) -> np.ndarray:
        """These geometries, or another's, on a plane in metres. With no system they are as is."""
        shapes = other or self
        if self.crs is None:
            return shapes.values
        from pyproj import CRS, Transformer

        source, own = CRS(shapes.crs or self.crs), CRS(self.crs)
        metres = source.axis_info[0].unit_conversion_factor
        if own.is_engineering and (
            source.is_engineering or abs(metres - own.axis_info[0].unit_conversion_factor) < 1e-3
        ):
            return np.asarray(shapely.transform(shapes.values, lambda xy: xy * metres))
        if source.is_engineering or own.is_engineering:
            raise InputError(
                tr(
                    "Coordinates in {system} cannot be placed among those in {other}, since one "
                    "is a local grid. Give both in one system, and set {key} to it.",
                    system=source.name,
                    other=own.name,
                    key=self.key,
                )
            )
        if source == self._plane:
            return shapes.values
        move = Transformer.from_crs(source, self._plane, always_xy=True).transform
        moved = shapely.transform(shapes.values, lambda xy: np.column_stack(move(*xy.T)))
        return only(moved, np.isfinite(shapely.bounds(moved)).all(axis=1))

    @cached_property
    def lines(self) -> np.ndarray:
        """In metres, and None for what is not a line."""
        return only(self.in_metres(), self.are_lines)

    def placing(self, points: "Shapes") -> np.ndarray:
        """Points on this plane. With no system of their own they share this one, or are degrees."""
        if (
            points.crs is None
            and self.is_on_earth
            and not _in_degrees(self)
            and _in_degrees(points)
        ):
            points = replace(points, crs=DEGREES)
        return np.asarray(shapely.centroid(self.in_metres(points)))


def read_shapes(table: Table, id_column: str, column: str = "geometry") -> Shapes | None:
    """From a GIS file or a WKT column; None if there is neither. What is misplaced is left off."""
    values, crs, issues, notes = table.shapes, _usable(table.crs), [], []
    if values is None:
        name = next((n for n in (column, *_WKT_COLUMNS) if _holds_wkt(table, n)), None)
        if name is None:
            return None
        text = table.text(name).to_numpy()
        if srid := re.match(r"SRID=(\d+);", next(filter(None, text))):
            crs = crs or _usable(f"EPSG:{srid[1]}")
            text = np.array([cell.rpartition(";")[2] for cell in text], dtype=object)
        with np.errstate(invalid="ignore"):
            values = _from_wkt(text)
        unread = shapely.is_missing(values) & (text != "")
        issues += table.issues(unread, id_column, tr("unreadable geometry"), tr("left off the map"))
    values = only(values, ~shapely.is_empty(values))
    if shapely.is_missing(values).all():
        return None
    shapes, key = Shapes(values, crs), table.section.key("crs")
    if crs is None and shapes.are_lines.any() and _in_degrees(shapes) and _tiny(shapes):
        crs = DEGREES
        notes.append(
            tr(
                "{file} is taken to be in degrees (WGS 84). If not, set {key}.",
                file=table.path.name,
                key=key,
            )
        )
    astray = _misplaced(values, _FAR / _METRES_PER_DEGREE if _tiny(shapes) and crs else _FAR)
    issues += table.issues(astray, id_column, tr("misplaced geometry"), tr("left off the map"))
    return Shapes(only(values, ~astray), crs, Remarks.of(notes, issues), key)


def read_points(table: Table, id_column: str, x: str, y: str, column: str) -> Shapes | None:
    """As `read_shapes`, or else from two columns of coordinates."""
    if (shapes := read_shapes(table, id_column, column)) is not None:
        return shapes
    for east, north in ((x, y), ("longitude", "latitude"), ("lon", "lat")):
        if east in table and north in table:
            xy = np.column_stack([table.numbers(east), table.numbers(north)])
            known = np.isfinite(xy).all(axis=1)
            points = only(shapely.points(np.nan_to_num(xy)), known)
            return Shapes(points, _usable(table.crs))
    return None


def _from_wkt(text: np.ndarray) -> np.ndarray:
    try:
        values = shapely.from_wkt(only(text, text != ""), on_invalid="ignore")
    except NotImplementedError:  # shapely has no arcs
        straight = np.array([_is_straight(cell) for cell in text], dtype=bool)
        values = shapely.from_wkt(only(text, straight), on_invalid="ignore")
        curved = ~straight & (text != "")
        values[curved] = straightened(text[curved].tolist())
    return np.asarray(shapely.force_2d(values) if shapely.has_z(values).any() else values)


def _is_straight(cell: str) -> bool:
    start = cell.upper()
    return bool(cell) and "CURVE" not in start and "CIRCULAR" not in start


def _holds_wkt(table: Table, column: str) -> bool:
    if column not in table:
        return False
    text = table.text(column)
    return any(_WKT.match(cell) for cell in text[text != ""].head(20))


def _usable(crs: str | None) -> str | None:
    """None for an undefined system, or a local one in metres, which tell nothing."""
    if crs is None:
        return None
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        system = CRS(crs)
    except CRSError:
        return None
    if system.is_engineering:
        return crs if system.axis_info[0].unit_conversion_factor != 1 else None
    is_real = (
        system.is_projected or system.is_geographic
    ) and "undefined" not in system.name.lower()
    return crs if is_real else None


def _in_degrees(shapes: Shapes) -> bool:
    return bool((abs(shapes._centre) <= (180, 90)).all())


def _tiny(shapes: Shapes) -> bool:
    """Whether the lines are too short to be in metres or feet."""
    with np.errstate(invalid="ignore"):
        lengths = shapely.length(shapes.values[shapes.are_lines])
    return bool((lengths > 0).any() and np.median(lengths[lengths > 0]) < 0.05)


def _misplaced(values: np.ndarray, far: float) -> Bools:
    """Far beyond the others; or reaching (0, 0) when the others are nowhere near it."""
    bounds = shapely.bounds(values)
    present = ~shapely.is_missing(values)
    with np.errstate(invalid="ignore"):
        finite = np.isfinite(bounds).all(axis=1) & np.isfinite(shapely.length(values))
    at_origin = (bounds[:, ::2] == 0).any(axis=1) & (bounds[:, 1::2] == 0).any(axis=1)
    sound = finite & ~at_origin
    if not sound.any():
        return np.asarray(present & ~finite)
    centre = np.tile(np.median(bounds[sound, :2], axis=0), 2)
    distance = abs(bounds - centre).max(axis=1)
    limit = 50 * np.median(distance[sound])
    return np.asarray(
        present & (~finite | (distance > np.where(at_origin, limit, max(limit, far))))
    )

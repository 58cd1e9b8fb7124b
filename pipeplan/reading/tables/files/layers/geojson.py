"""GeoJSON and Esri JSON, read without GDAL, which rewrites dates and ids, and follows links."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from pipeplan.case.sections.tables import Dialect
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.files import limits
from pipeplan.reading.tables.files.encoding import marked_encoding, western_note
from pipeplan.reading.tables.files.grid import Grid
from pipeplan.reading.tables.files.layers.esri_json import (
    esri_crs,
    esri_geometry,
    esri_rows,
    is_esri_json,
)
from pipeplan.reading.values.cells import as_text, named_cells, tidy_column

_DEGREES = "EPSG:4326"
_CODE = re.compile(r"\b(EPSG|ESRI|IGNF)[:/]+(?:[\d.]*[:/])?(\w+)$", re.IGNORECASE)


def is_geojson(path: Path, start: bytes) -> bool:
    opens_an_object = re.match(rb'[\s\x80-\xff]*\{\s*"', start.replace(b"\x00", b""))
    return bool(opens_an_object) or path.suffix.lower() in (".geojson", ".json")


def read_geojson(path: Path, dialect: Dialect) -> Grid:
    """A row is a feature, counted from 1."""
    text, notes = _text(path, dialect)
    try:
        content = json.loads(text, object_hook=_with_shape, strict=False)
        del text
        if is_esri := is_esri_json(content):
            rows = esri_rows(content)
            features = [{"geometry": esri_geometry(f.get("geometry"))} for f in content["features"]]
        else:
            _refuse_error_message(path, content)
            features = content["features"] if content["type"] != "Feature" else [content]
            rows = [dict(feature.get("properties") or {}) for feature in features]
        for feature, row in zip(features, rows, strict=True):
            if "id" in feature:
                row.setdefault("id", feature["id"])
        crs = esri_crs(content) if is_esri else _named_crs(content.get("crs"))
        alerts = _cut_short(path, content, len(rows))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            tr(
                "{file} cannot be read as GeoJSON ({error}). Export it again as a GeoPackage.",
                file=path.name,
                error=error,
            )
        ) from None
    names = list(dict.fromkeys(name for row in rows for name in row))
    if any(name.lower() == "id" != name for name in names) and all("id" in f for f in features):
        names.remove("id")  # the feature's own number would hide a property named ID
    limits.check_shape(path, len(rows), len(names))
    columns = [np.array([as_text(row.get(name)) for row in rows], dtype=object) for name in names]
    shapes = np.array([_shape(feature.get("geometry")) for feature in features], dtype=object)
    if crs is None and not dialect.crs and not is_esri:
        key = dialect.key("crs")
        notes.append(
            tr(
                "{file} only points to its reference system, which is ignored. Set {key}.",
                file=path.name,
                key=key,
            )
        )
    return Grid(
        named_cells(names, list(map(tidy_column, columns)), np.arange(len(rows)) + 1)[0],
        notes=notes,
        typed=frozenset(n for n in names if any(isinstance(row.get(n), float) for row in rows)),
        shapes=shapes,
        crs=crs,
        alerts=alerts,
    )


def _refuse_error_message(path: Path, content: dict[str, Any]) -> None:
    if "features" not in content and isinstance(error := content.get("error"), dict):
        raise InputError(
            tr(
                '{file} holds no layer, but a server\'s error: "{error}". Download it again.',
                file=path.name,
                error=str(error.get("message"))[:200],
            )
        )


def _cut_short(path: Path, content: dict[str, Any], rows: int) -> list[str]:
    """ArcGIS marks a page of a longer answer. WFS and OGC API servers count what matched."""
    marks = {**content, **(own if isinstance(own := content.get("properties"), dict) else {})}
    counts = [marks.get("numberMatched"), marks.get("totalFeatures")]
    links = links if isinstance(links := marks.get("links"), list) else []
    if not (
        marks.get("exceededTransferLimit")
        or any(isinstance(count, int) and count > rows for count in counts)
        or any(isinstance(link, dict) and link.get("rel") == "next" for link in links)
    ):
        return []
    return [
        tr(
            "{file} says that it was cut: the server sent only {rows:,} of its rows. Download the "
            "whole layer, as a file geodatabase or a Shapefile for instance.",
            file=path.name,
            rows=rows,
        )
    ]


def _text(path: Path, dialect: Dialect) -> tuple[str, list[str]]:
    limits.within(path, path.stat().st_size, limits.GEOJSON_BYTES, tr("bytes for GeoJSON"))
    content = path.read_bytes()
    limits.within(path, content.count(b'"Feature"'), limits.ROWS, tr("rows"))
    known = marked_encoding(content[:4096]) or dialect.encoding
    try:
        return content.decode(known or "utf-8"), []
    except UnicodeDecodeError as error:
        around = content[max(error.start - 20, 0) : error.end + 20]
        if known or re.search(rb"\xc3[\xa0-\xbf]", content):
            key = dialect.key("encoding")
            raise InputError(
                tr(
                    "{file} is not {encoding} text. Set {key}.",
                    file=path.name,
                    encoding=error.encoding,
                    key=key,
                )
            ) from None
        return content.decode("cp1252", "replace"), [western_note(path, around, dialect)]


def _with_shape(members: dict[str, Any]) -> dict[str, Any]:
    """Each feature's coordinates are packed as soon as they are read, to spare memory."""
    if members.get("type") == "Feature":
        members["geometry"] = _shape(members.get("geometry"))
    return members


def _shape(geometry: Any) -> Any:
    import shapely
    from shapely.geometry import shape

    if geometry is None or isinstance(geometry, shapely.Geometry):
        return geometry
    try:
        found = shape(geometry)
    except (shapely.errors.ShapelyError, ValueError, LookupError, TypeError, AttributeError):
        return None
    return shapely.force_2d(found) if found.has_z else found


def _named_crs(crs: Any) -> str | None:
    """Degrees where none is given. None for anything but a plain code."""
    if crs is None:
        return _DEGREES
    given = crs.get("properties") if isinstance(crs, dict) else None
    if not isinstance(given, dict):
        return None
    name = (
        f"EPSG:{given['code']}" if "code" in given else str(given.get("name") or given.get("urn"))
    )
    if found := _CODE.search(name):
        return f"{found[1].upper()}:{found[2]}"
    return _DEGREES if name.upper().endswith("CRS84") else None

"""Esri JSON, as ArcGIS's services and its Features To JSON tool write it."""

from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from pipeplan.reading.values.cells import as_text

Members = dict[str, Any]
_LAST_EPSG_CODE = 32_767
_WEB_MERCATOR = (102100, 102113)


def is_esri_json(content: Members) -> bool:
    features = content.get("features")
    if "type" in content or not isinstance(features, list):
        return False
    return "geometryType" in content or all("attributes" in one for one in features[:1])


def esri_rows(content: Members) -> list[Members]:
    """With dates as days, and the values of a coded domain by their names."""
    rows = [dict(feature.get("attributes") or {}) for feature in content["features"]]
    for field in content.get("fields") or ():
        name, coded = field["name"], (field.get("domain") or {}).get("codedValues") or ()
        names = {as_text(value["code"]): value["name"] for value in coded}
        for row in (row for row in rows if row.get(name) is not None):
            if field.get("type") == "esriFieldTypeDate":
                with suppress(OverflowError, TypeError):
                    row[name] = date(1970, 1, 1) + timedelta(row[name] // 86_400_000)
            else:
                row[name] = names.get(as_text(row[name]), row[name])
    return rows


def esri_geometry(geometry: Members | None) -> Members | None:
    """As GeoJSON's."""
    geometry = geometry or {}
    if geometry.get("x") is not None:
        return {"type": "Point", "coordinates": [geometry["x"], geometry["y"]]}
    if paths := geometry.get("paths") or geometry.get("curvePaths"):
        lines = [[xy for step in path for xy in _points(step)] for path in paths]
        if len(lines) == 1:
            return {"type": "LineString", "coordinates": lines[0]}
        return {"type": "MultiLineString", "coordinates": lines}
    if rings := geometry.get("rings"):
        import shapely

        outlines = shapely.MultiLineString([[point[:2] for point in ring] for ring in rings])
        return dict(shapely.build_area(outlines).__geo_interface__)
    return None


def _points(step: Any) -> list[list[float]]:
    """A curve is drawn straight, through the point on it that a circular arc gives."""
    if not isinstance(step, dict):
        return [step[:2]]
    ((kind, (end, *others)),) = step.items()
    return [others[0][:2], end[:2]] if kind == "c" else [end[:2]]


def esri_crs(content: Members) -> str | None:
    system = content.get("spatialReference") or {}
    code = system.get("latestWkid") or system.get("wkid")
    if not isinstance(code, int):
        wkt = str(system.get("wkt"))
        return wkt if wkt.startswith(("PROJCS[", "GEOGCS[")) and "EXTENSION" not in wkt else None
    code = 3857 if code in _WEB_MERCATOR else code
    return f"{'EPSG' if code <= _LAST_EPSG_CODE else 'ESRI'}:{code}"

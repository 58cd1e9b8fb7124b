"""KML, read as plain XML: no link in it is followed."""

import html
import re
from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.files import limits
from pipeplan.reading.tables.files.grid import Grid, Sheet
from pipeplan.reading.values.cells import named_cells, tidy_column

Placemark = tuple[dict[str, str], Any]
_KINDS = {"LineString": "lines", "Point": "points", "Polygon": "polygons"}
_CELL = r"<t[dh]\b[^<>]*>((?:[^<>]|</?[bi]>)*)</t[dh]>\s*"
_TABLE_ROW = re.compile(rf"<tr\b[^<>]*>\s*{_CELL}{_CELL}</tr>", re.IGNORECASE)


def is_kml(start: bytes) -> bool:
    return bool(re.match(rb"[\s\x80-\xff]*<", start) and re.search(rb"<(\w+:)?kml\b", start))


def kml_sheets(path: Path) -> list[Sheet]:
    """Its lines, its points and its polygons are a layer each."""
    root = _parsed(path)
    layers: dict[str, list[Placemark]] = defaultdict(list)
    for holder in root.iter():
        folder = holder.findtext("{*}name", "") if holder.tag.endswith("Folder") else ""
        for mark in holder.iterfind("{*}Placemark"):
            kind, shape = _shape(mark)
            layers[kind].append((_fields(mark, folder), shape))
    if bare := layers.pop("", None):
        layers[max(layers, key=lambda kind: len(layers[kind]), default="lines")] += bare
    notes = []
    if root.find(".//{*}NetworkLink") is not None:
        notes.append(tr("{file} links to other files, which are not read.", file=path.name))
    if not layers:
        raise InputError(
            tr("{file} holds no placemark. Export the layer itself.", file=path.name), *notes
        )
    return [
        Sheet(kind if len(layers) > 1 else "", partial(_grid, path, marks, notes))
        for kind, marks in layers.items()
    ]


def _parsed(path: Path) -> ElementTree.Element:
    class Builder(ElementTree.TreeBuilder):
        def doctype(self, *_: object) -> None:  # where entities are declared
            raise ElementTree.ParseError("DOCTYPE")

    limits.within(path, path.stat().st_size, limits.GEOJSON_BYTES, tr("bytes"))
    try:
        return ElementTree.parse(path, ElementTree.XMLParser(target=Builder())).getroot()
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(
            tr(
                "{file} cannot be read as a GIS layer ({error}). Export it again as a GeoPackage.",
                file=path.name,
                error=error,
            )
        ) from None


def _fields(mark: ElementTree.Element, folder: str) -> dict[str, str]:
    """ArcGIS writes them as an HTML table, in the description."""
    found = {
        **{
            one.get("name", ""): one.findtext("{*}value", "") for one in mark.iterfind(".//{*}Data")
        },
        **{one.get("name", ""): one.text or "" for one in mark.iterfind(".//{*}SimpleData")},
    }
    description = mark.findtext("{*}description", "")
    if not found and (rows := _TABLE_ROW.findall(description)):
        found, description = {_text(name): _text(value) for name, value in rows}, ""
    own = {"name": mark.findtext("{*}name", ""), "description": description, "folder": folder}
    taken = {name.lower() for name in found}
    return found | {name: text for name, text in own.items() if text and name not in taken}


def _text(cell: str) -> str:
    return html.unescape(re.sub(r"</?[bi]>", "", cell, flags=re.IGNORECASE)).strip()


def _shape(mark: ElementTree.Element) -> tuple[str, Any]:
    import shapely

    def points(element: ElementTree.Element) -> list[np.ndarray]:
        texts = (
            re.sub(r"\s*,\s*", ",", c.text or "") for c in element.iterfind(".//{*}coordinates")
        )
        return [np.array([one.split(",")[:2] for one in text.split()], float) for text in texts]

    for tag, kind in _KINDS.items():
        if elements := mark.findall(f".//{{*}}{tag}"):
            try:
                rings = [points(element) for element in elements]
                if tag == "Point":
                    return kind, shapely.Point(rings[0][0][0])
                if tag == "Polygon":
                    return kind, shapely.MultiPolygon([(own[0], own[1:]) for own in rings])
                lines = [own[0] for own in rings]
                return kind, shapely.MultiLineString(lines) if lines[1:] else shapely.LineString(
                    *lines
                )
            except (ValueError, IndexError, shapely.errors.ShapelyError):
                return kind, None
    return "", None


def _grid(path: Path, marks: list[Placemark], notes: list[str]) -> Grid:
    names = list(dict.fromkeys(name for row, _ in marks for name in row))
    limits.check_shape(path, len(marks), len(names))
    columns = [np.array([row.get(name, "") for row, _ in marks], dtype=object) for name in names]
    cells = named_cells(names, list(map(tidy_column, columns)), np.arange(len(marks)) + 1)[0]
    shapes = np.array([shape for _, shape in marks], dtype=object)
    return Grid(cells, alerts=notes, separator=",", shapes=shapes, crs="EPSG:4326")

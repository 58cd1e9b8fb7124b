"""Formats that pipeplan does not read, known by their first bytes so that it can name them."""

import re
from pathlib import Path

from pipeplan.errors import InputError
from pipeplan.language import tr

_XML = rb"(?:\xef\xbb\xbf)?\s*<(?=[?!]|\w+[^<>]*xmlns|html|table|meta|head|body|div|style|OGR)"
_SIGNATURES = {
    "AutoCAD DXF": rb"\s*(?:999\s+.*\s+)?0\s+SECTION\s|AutoCAD Binary DXF",
    "AutoCAD DWG": rb"AC10\d\d\x00",
    "MicroStation DGN": rb"[\x08\xc8]\x09\xfe\x02",
    "FlatGeobuf": rb"fgb.fgb",
    "Parquet": rb"PAR1\x15",
    "Microsoft Access": rb"\x00\x01\x00\x00Standard (?:Jet|ACE)",
    "dBASE": rb"[\x03\x30\x83\x8b][\s\S][\x01-\x0c][\x01-\x1f][\s\S]{8}\x00\x00",
    "PDF": rb"%PDF-",
    "RTF": rb"\{\\rtf",
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8\xff",
    "TIFF": rb"II\*\x00|MM\x00\*",
    "gzip": rb"\x1f\x8b",
    "7-Zip": rb"7z\xbc\xaf",
    "RAR": rb"Rar!\x1a",
    "EPANET": rb"\s*\[(?:TITLE|JUNCTIONS)\]",
    "TopoJSON": rb'\s*\{\s*"type"\s*:\s*"Topology"',
    "GML": _XML + rb"[\s\S]*(?:opengis\.net/(?:gml|wfs)|<\w+:FeatureCollection)",
    "Excel 2003 XML": _XML + rb"[\s\S]*office:spreadsheet",
    "HTML": _XML + rb"(?i:html|table|div|meta|[\s\S]*<(?:html|table))|MIME-Version:",
    "XML": _XML,
}
_IN_ARCHIVES = {
    "workbook.bin": "Excel .xlsb",
    "document.xml": "Word",
    "presentation.xml": "PowerPoint",
    "mimetype": "OpenDocument",
    "Document.iwa": "Apple Numbers",
}


def refuse_unread(path: Path, start: bytes) -> None:
    for name, signature in _SIGNATURES.items():
        if re.match(signature, start):
            raise _unread(path, name)


def refuse_unread_archive(path: Path, members: set[str]) -> None:
    for member, name in _IN_ARCHIVES.items():
        if member in members:
            raise _unread(path, name)


def _unread(path: Path, name: str) -> InputError:
    return InputError(
        tr(
            "{file} is in the {format} format, from which pipeplan reads no table. Open it in the "
            "program that made it, and save it as .xlsx, CSV or a GeoPackage.",
            file=path.name,
            format=name,
        )
    )

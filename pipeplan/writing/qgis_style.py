"""A layer's default style, in the table where QGIS looks for it."""

from collections.abc import Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import pandas as pd

_LABELS_FROM = "15000"  # the scale at which they appear


class Stroke(NamedTuple):
    """`width` is in millimetres."""

    label: str
    colour: str
    width: float


def style_table(styles: Mapping[str, str], description: str) -> pd.DataFrame:
    """The table `layer_styles`, from each layer's QML."""
    rows = [
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": layer,
            "f_geometry_column": "geom",
            "styleName": layer,
            "styleQML": qml,
            "styleSLD": "",
            "useAsDefault": True,
            "description": description,
            "owner": "",
            "ui": "",
            "update_time": "1980-01-01T00:00:00.000Z",
        }
        for layer, qml in styles.items()
    ]
    return pd.DataFrame(rows)


def line_style(field: str, strokes: Mapping[str, Stroke], label: str | None = None) -> str:
    """QML with a stroke for each value of `field`; "" is any other. `label` is an expression."""
    root = Element("qgis", version="3.22", labelsEnabled=str(int(label is not None)))
    renderer = SubElement(root, "renderer-v2", type="categorizedSymbol", attr=field)
    categories, symbols = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    for number, (value, stroke) in enumerate(strokes.items()):
        name = str(number)
        SubElement(categories, "category", value=value, label=stroke.label, symbol=name)
        symbol = SubElement(symbols, "symbol", type="line", name=name, alpha="1")
        layer = SubElement(symbol, "layer", {"class": "SimpleLine", "enabled": "1"})
        options = SubElement(layer, "Option", type="Map")
        look = {
            "line_color": _rgba(stroke.colour),
            "line_width": f"{stroke.width:g}",
            "line_width_unit": "MM",
            "capstyle": "round",
        }
        for key, setting in look.items():
            SubElement(options, "Option", type="QString", name=key, value=setting)
    if label is not None:
        settings = SubElement(SubElement(root, "labeling", type="simple"), "settings")
        text = SubElement(settings, "text-style", fieldName=label, isExpression="1", fontSize="8")
        SubElement(
            text, "text-buffer", bufferDraw="1", bufferSize="1", bufferColor=_rgba("#ffffff")
        )
        SubElement(
            settings, "placement", placement="2", placementFlags="10", dist="1"
        )  # above the line
        SubElement(
            settings, "rendering", scaleVisibility="1", scaleMax=_LABELS_FROM, drawLabels="1"
        )
    return tostring(root, encoding="unicode")


def _rgba(colour: str) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), 255]))

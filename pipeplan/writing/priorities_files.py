"""The files that `priorities` writes."""

import pandas as pd
import shapely

from pipeplan.analysis.priorities.data import PrioritiesData
from pipeplan.analysis.priorities.reasons import class_name
from pipeplan.language import tr
from pipeplan.writing.files import Writer, bytes_file, csv_file, json_file
from pipeplan.writing.layer import Layer, geopackage
from pipeplan.writing.qgis_style import Stroke, line_style, style_table
from pipeplan.writing.report import themes
from pipeplan.writing.report.files import page_file
from pipeplan.writing.report.priorities.page import priorities_page

_MM_A_PIXEL = 0.26


def priorities_files(data: PrioritiesData) -> dict[str, Writer | None]:
    return {
        "priorities.csv": csv_file(data.priorities),
        "classes.csv": csv_file(data.classes),
        "criteria.csv": csv_file(data.criteria),
        "risk_matrix.csv": csv_file(data.risk_matrix),
        "data_issues.csv": csv_file(data.remarks.issue_table()),
        "priorities.gpkg": bytes_file(_layer, data) if data.geometry else None,
        "report.html": page_file(priorities_page, data.with_material_names()),
        "priorities.json": json_file(data.summary),
    }


def _layer(data: PrioritiesData) -> bytes:
    assert data.geometry
    pipes = data.priorities
    if data.materials.by_pipe is not None:
        pipes = pipes.assign(material_name=data.materials.in_table(pipes)["material"])
    layers = [Layer("priorities", pipes, data.geometry.shapes)]
    if (shapely.get_dimensions(data.geometry.shapes) == 1).any():
        layers.append(Layer("layer_styles", _style(data), None))
    return geopackage(layers, data.geometry.crs)


def _style(data: PrioritiesData) -> pd.DataFrame:
    """In the colours of the report's map, whose last shade may be for pipes with no class."""
    shades = themes.by_priority(data.priorities["priority"]).shades
    values = [*data.summary["classes"][::-1], ""]
    strokes = {
        value: Stroke(class_name(shade.label), shade.colour, shade.weight * _MM_A_PIXEL)
        for value, shade in zip(values, shades, strict=False)
    }
    styles = {"priorities": line_style("priority", strokes)}
    return style_table(styles, tr("Coloured by class of priority"))

"""`plan.gpkg`: the pipes, the jobs and any surveys to make, for a GIS, styled for QGIS."""

import numpy as np
import pandas as pd
import shapely

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import tr
from pipeplan.writing.layer import Layer, geopackage
from pipeplan.writing.qgis_style import Stroke, line_style, style_table
from pipeplan.writing.report import themes

_FROM_PROGRAMME = ["cost", "failures_avoided"]
_OF_THE_WORK = ["job", "action", "new_material", "new_diameter"]
_YEAR_AND_ACTION = """"year" || if("action" = 'renew', '', ' ' || "action")"""
_PIPE, _PLANNED, _JOB = 0.25, 0.7, 1.4  # millimetres


def plan_layers(run: RunData) -> bytes:
    """The pipes come first, for a reader that names no layer."""
    geometry, works = run.facts.geometry, run.programme
    assert geometry
    own = works.set_index("id")[[*_FROM_PROGRAMME, *_OF_THE_WORK]].reindex(run.pipes["id"])
    own.insert(len(_FROM_PROGRAMME), "reason", run.reasons)
    pipes = pd.concat([run.pipes, own.set_axis(run.pipes.index)], axis="columns")
    jobs = run.jobs
    if run.facts.materials.by_pipe is not None:
        named = run.with_material_names()
        pipes = pipes.assign(material_name=named.pipes["material"])
        jobs = jobs.assign(material_name=named.jobs["material"])
    rows = pipes.groupby("job").indices
    shapes = np.array([_joined(geometry.shapes[rows[job]]) for job in run.jobs["job"]], object)
    pipes = pipes.iloc[run.file_order]
    layers = [Layer("pipes", pipes, geometry.shapes[run.file_order]), Layer("jobs", jobs, shapes)]
    if (surveys := run.tables["inspections"]) is not None and surveys["chosen"].any():
        chosen, rows = surveys[surveys["chosen"]], run.pipes.groupby("inspection").indices
        places = [_joined(geometry.shapes[rows[site]]) for site in chosen["worksite"]]
        layers.append(Layer("inspections", chosen.drop(columns="chosen"), np.array(places, object)))
    if (shapely.get_dimensions(geometry.shapes) == 1).any():
        layers.append(Layer("layer_styles", _styles(run), None))
    return geopackage(layers, geometry.crs)


def _joined(shapes: np.ndarray) -> shapely.Geometry | None:
    """Pipes that share their street's line give it once."""
    whole = shapely.union_all(shapes)
    if whole.is_empty:
        return None
    return shapely.line_merge(whole) if whole.geom_type == "MultiLineString" else whole


def _styles(run: RunData) -> pd.DataFrame:
    """In the colours of the report's map."""
    theme = themes.by_year(run.years, run.facts.start_year, run.facts.years)
    colours = {
        str(y): theme.shades[n].colour
        for y, n in zip(run.years["year"], theme.classes, strict=True)
    }
    kept = theme.shades[-1]
    pipes = {year: Stroke(year, colour, _PLANNED) for year, colour in colours.items()}
    jobs = {year: Stroke(year, colour, _JOB) for year, colour in colours.items()}
    return style_table(
        {
            "pipes": line_style(
                "planned_year", {**pipes, "": Stroke(kept.label, kept.colour, _PIPE)}
            ),
            "jobs": line_style("year", jobs, label=_YEAR_AND_ACTION),
        },
        tr("Coloured by year"),
    )

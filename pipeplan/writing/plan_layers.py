"""`plan.gpkg`: the plan for a GIS."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.layer import layer_bytes


def plan_layers(run: RunData) -> bytes:
    geometry = run.facts.geometry
    assert geometry
    works = run.programme[["id", "cost", "failures_avoided"]]
    table = run.pipes.merge(works, "left", "id").assign(reason=run.reasons)
    return layer_bytes("pipes", table, geometry.shapes, geometry.crs)

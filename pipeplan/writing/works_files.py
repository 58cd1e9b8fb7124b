"""The files for the works team: the workbook and the GIS layer."""

from typing import TYPE_CHECKING

from pipeplan.analysis.reasons.sentences import reasons
from pipeplan.writing.files import Writer
from pipeplan.writing.layer import layer_bytes
from pipeplan.writing.workbook.programme import workbook_bytes

if TYPE_CHECKING:
    from pipeplan.api.run import RunResult


def works_files(result: "RunResult") -> dict[str, Writer | None]:
    """With no geometry the layer's writer is None, which removes an earlier run's."""
    pipes = result._study.inventory.active
    is_mapped = "geometry" in pipes and pipes["geometry"].notna().any()
    return {
        "programme.xlsx": lambda path: path.write_bytes(workbook_bytes(result)),
        "plan.gpkg": (lambda path: path.write_bytes(_layer(result))) if is_mapped else None,
    }


def _layer(result: "RunResult") -> bytes:
    inventory = result._study.inventory
    works = result.programme[["id", "cost", "failures_avoided"]]
    table = result.pipes.merge(works, "left", "id").assign(reason=reasons(result._study))
    return layer_bytes("pipes", table, inventory.active["geometry"].to_numpy(), inventory.crs)

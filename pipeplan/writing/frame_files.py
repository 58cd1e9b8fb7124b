"""The DataFrames of a drafted case, as CSV files beside it."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import shapely

from pipeplan.frame_path import FrameCopy, FramePath
from pipeplan.reading.drafting.draft import Draft, DraftedKey
from pipeplan.writing.files import Writer


def with_frames_as_files(draft: Draft, folder: Path) -> tuple[Draft, dict[str, Writer]]:
    """The draft with a file of `folder` for each frame, and those files by name."""
    files: dict[str, Writer] = {}

    def saved(keys: Mapping[str, Any]) -> dict[str, Any]:
        """A CSV file names no reference system, so the case must."""
        changed = dict(keys)
        for key, value in keys.items():
            items = list(value) if isinstance(value, list | tuple) else [value]
            section = key.removesuffix("file") if key.endswith("file") else f"{key}_format."
            for place, item in enumerate(items):
                if isinstance(item, Mapping):
                    items[place] = saved(item)
                elif isinstance(item, FramePath) and item.content:
                    name = "_".join(re.findall(r"\w+", item.name.replace(".file", ""))) + ".csv"
                    files[name] = _csv(item.content, keys.get(f"{section}decimal", "."))
                    items[place] = folder / name if key.endswith(("file", "nodes")) else name
                    if item.content.crs and key.endswith(("file", "nodes")):
                        changed.setdefault(f"{section}crs", item.content.crs)
                    elif item.content.crs and not key.endswith(("previous", "edits")):
                        items[place] = {"file": folder / name, "crs": item.content.crs}
            changed[key] = items if isinstance(value, list | tuple) else items[0]
        return changed

    entries = {
        key: draft.entries.get(key, DraftedKey(value))._replace(value=value)
        for key, value in saved(draft.values).items()
    }
    written = replace(draft)
    written.entries = entries
    return written, files


def _csv(content: FrameCopy, decimal: str) -> Writer:
    def write(path: Path) -> None:
        cells = content.cells.copy()
        for name in content.typed:
            cells[name] = cells[name].str.replace(".", decimal)
        if content.shapes is not None:
            cells = cells.rename(columns={"geometry": "geometry as text"})
            cells["geometry"] = shapely.to_wkt(content.shapes, rounding_precision=-1)
        cells.to_csv(path, index=False)

    return write

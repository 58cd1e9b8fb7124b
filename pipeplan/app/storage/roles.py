"""What a dropped file seems to be, by its name. The page shows the guess for correction."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeplan.reading.tables.files.archive import COMPANIONS, PARTS
from pipeplan.reading.values.words import fold

PIPES, FAILURES = "pipes.file", "failures.file"
_NAMES = {
    FAILURES: "fail|break|burst|leak|repair|fuite|casse|defaill|repar|intervention|schaden",
    "network.valves": "valve|vanne",
    "network.consumers": "consumer|customer|abonne",
    "costs.renewal_per_m": "price|prix|bpu|bordereau",
    "works.roadworks": "roadwork|voirie",
    PIPES: "pipe|main|cana|conduite|troncon|reseau|network|inventa|leitung",
}


def role_guessed(name: str, draft: Mapping[str, Any]) -> dict[str, Any]:
    """The key of the draft that the file would fill, unless another file has."""
    suffix, stem = Path(name).suffix.lower(), fold(Path(name).stem)
    if suffix in COMPANIONS or any(name in _listed(files) for files in draft.values()):
        return {}
    fits = (key for key, words in _NAMES.items() if re.search(words, stem))
    key = "network.file" if suffix == ".inp" else next(fits, None)
    if key == FAILURES:
        return {key: [*_listed(draft.get(key, [])), name]}
    return {key: name} if key and key not in draft else {}


def without_role(name: str, draft: Mapping[str, Any]) -> dict[str, Any]:
    """The draft, once the file is gone."""
    left = {
        key: [one for one in _listed(value) if one != name]
        for key, value in draft.items()
        if name in _listed(value)
    }
    return {key: left.get(key) or value for key, value in draft.items() if left.get(key) != []}


def is_part_of(file: str, name: str) -> bool:
    """A Shapefile or a MapInfo table is several files."""
    is_side = Path(file).suffix.lower() in PARTS.get(Path(name).suffix.lower(), ())
    return file == name or (is_side and Path(file).stem == Path(name).stem)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]

"""A DataFrame that stands where a case expects the path of a file."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    _SystemPath = Path
else:
    _SystemPath = type(Path())  # before Python 3.12, Path itself cannot be extended


@dataclass(frozen=True)
class FrameCopy:
    """A frame as it was when the command began, as text, with its rows numbered from 0.

    `typed` names the columns that held real numbers. `shapes` and `crs` are a GeoDataFrame's.
    """

    cells: pd.DataFrame
    typed: frozenset[str]
    shapes: np.ndarray | None
    crs: str | None


class FramePath(_SystemPath):
    """It is named for its case key, which messages then give as they would a file's name."""

    sha256: str = ""
    content: FrameCopy | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return frame_path, (str(self), self.sha256, self.content)

    def __repr__(self) -> str:
        return f"<DataFrame {self}>"


def frame_path(key: str, sha256: str, content: FrameCopy | None = None) -> FramePath:
    path = FramePath(key)
    path.sha256, path.content = sha256, content
    return path


def name_only(path: Path) -> Path:
    """For the record of what was read, which every later result carries."""
    return frame_path(str(path), path.sha256) if isinstance(path, FramePath) else path


def is_there(path: Path) -> bool:
    return isinstance(path, FramePath) or path.exists()

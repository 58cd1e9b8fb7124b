"""The notes that are not shown as alerts."""

from collections.abc import Mapping
from typing import Any


def other_notes(summary: Mapping[str, Any]) -> list[str]:
    return [note for note in summary["notes"] if note not in summary["alerts"]]

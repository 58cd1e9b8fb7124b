"""The shape of a replay's summary, which is a plain dictionary and is written as `replay.json`."""

from typing import Any, TypedDict

from pipeplan.analysis.provenance import Provenance


class RecordedYears(TypedDict):
    first: int
    last: int


class RangesHeld(TypedDict):
    held: int
    of: int


class Survivors(TypedDict):
    first_known_removal: int | None
    failures_logged: int
    failures_used: int


class ReplaySummary(Provenance):
    name: str
    currency: str
    objective: str
    records: RecordedYears | None
    starts: list[int]
    years: int | None
    verdict: str
    pooled: list[dict[str, Any]]
    yearly_ranges: RangesHeld
    survivors: Survivors

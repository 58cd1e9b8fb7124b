"""What a result was made from."""

import os
from pathlib import Path
from typing import Any, TypedDict

from pipeplan.case import Case
from pipeplan.case.dictionary import as_recorded
from pipeplan.frame_path import FramePath
from pipeplan.language import tr
from pipeplan.reading.tables.hashing import hashes_now
from pipeplan.remarks import Remarks
from pipeplan.version import __version__


class Provenance(TypedDict):
    """The closing entries of every summary. Inputs are named from the case's folder."""

    notes: list[str]
    alerts: list[str]
    scenario: str
    overrides: dict[str, Any]
    seed: int
    version: str
    inputs: dict[str, str]


def provenance(case: Case, remarks: Remarks) -> Provenance:
    hashes = _hashes(case, remarks)
    remarks += Remarks.of(
        alerts=[
            tr(
                "{file} changed between two readings, so these results mix its versions. Run "
                "again.",
                file=_name(path, case),
            )
            for path, own in hashes.items()
            if len(own) > 1
        ]
    )
    return {
        "notes": list(remarks.notes),
        "alerts": list(remarks.alerts),
        "scenario": case.origin.scenario,
        "overrides": as_recorded(case.origin.overrides),
        "seed": case.seed,
        "version": __version__,
        "inputs": {_name(path, case): own[0] for path, own in hashes.items() if own},
    }


def _name(path: Path, case: Case) -> str:
    if isinstance(path, FramePath):
        return path.name
    try:
        return Path(os.path.relpath(path, case.origin.path.parent)).as_posix()
    except ValueError:  # on another Windows drive
        return path.as_posix()


def _hashes(case: Case, remarks: Remarks) -> dict[Path, list[str]]:
    """By input, the hash of each version read. A file that is only named is hashed as it stands."""
    hashes: dict[Path, list[str]] = {path: [] for path in remarks.inputs}
    for path, sha256 in remarks.reads:
        hashes[path].append(sha256)
    if case.origin.sha256 and case.origin.path in hashes:
        hashes[case.origin.path] = [case.origin.sha256]
    only_named = [path for path, own in hashes.items() if not own]
    return hashes | {path: [sha256] for path, sha256 in hashes_now(only_named).items()}

"""What a result was made from."""

import hashlib
import os
from pathlib import Path
from typing import Any

from pipeplan.case import Case
from pipeplan.remarks import Remarks
from pipeplan.version import __version__


def provenance(case: Case, remarks: Remarks) -> dict[str, Any]:
    """The closing entries of every summary. Inputs are named from the case's folder."""
    return {
        "notes": list(remarks.notes),
        "alerts": list(remarks.alerts),
        "scenario": case.origin.scenario,
        "overrides": case.origin.overrides,
        "seed": case.seed,
        "version": __version__,
        "inputs": {_name(path, case): _sha256(path) for path in remarks.inputs},
    }


def _name(path: Path, case: Case) -> str:
    try:
        return Path(os.path.relpath(path, case.origin.path.parent)).as_posix()
    except ValueError:  # on another Windows drive
        return path.as_posix()


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

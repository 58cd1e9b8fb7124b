"""A case for an EPANET file that has no case file."""

from pathlib import Path
from typing import Any

from pipeplan.case.load import Overrides, _merge, _nested, _validate
from pipeplan.case.root import BASE, Case, Origin
from pipeplan.errors import InputError


def network_case(path: Path, scenario: str | None, overrides: Overrides | None) -> Case:
    """The file stands in for `case.toml`: paths in the overrides start from its folder."""
    if scenario not in (None, BASE):
        raise InputError(f"{path.name} has no scenarios. Give a case.toml, or use --set.")
    origin = Origin(path=path, overrides=dict(overrides or {}))
    keys: dict[str, Any] = {"name": path.name, "network": {"file": path.name}}
    for key, value in origin.overrides.items():
        keys = _merge(keys, _nested(key, value))
    return _validate(keys, origin, "--set")

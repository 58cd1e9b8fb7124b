"""From a case file, a scenario and overrides to a validated case."""

import os
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pipeplan.case.assumed import marked_in
from pipeplan.case.messages import explain
from pipeplan.case.root import BASE, Case, Origin
from pipeplan.case.tables import Dialect
from pipeplan.case.text import parse, read_text
from pipeplan.case.walk import sections_in
from pipeplan.errors import InputError, suggest
from pipeplan.language import ENGLISH, languages, speak

CaseSource = str | os.PathLike[str]
Overrides = Mapping[str, Any]
"""Values by dotted key, such as `{"budget.annual": 1e6}`."""
_MOST_SCENARIOS = 1000


def load_case(
    source: CaseSource, scenario: str | None = None, overrides: Overrides | None = None
) -> Case:
    """Read a `case.toml` or its folder. The scenario is laid over it, then the overrides."""
    path = Path(source, "case.toml") if Path(source).is_dir() else Path(source)
    origin = Origin(path=path, scenario=scenario or BASE, overrides=dict(overrides or {}))
    written = _read(path)
    case = _validate(written, origin, path.name)
    if len(case.scenarios) > _MOST_SCENARIOS:
        raise case.error(
            f"{len(case.scenarios):,} scenarios are past the limit of {_MOST_SCENARIOS:,}. "
            "Split them between several cases."
        )
    if BASE in case.scenarios:
        raise case.error(f'"{BASE}" is the case with no scenario. Rename [scenarios.{BASE}].')
    if origin.scenario not in (BASE, *case.scenarios):
        hint = suggest(origin.scenario, [BASE, *case.scenarios])
        raise case.error(f'there is no scenario "{origin.scenario}". {hint}')

    keys = written
    for name, changes in case.scenarios.items():
        merged = _merge(written, changes)
        checked = _validate(merged, origin, f"{path.name}, scenario {name}")
        if name == origin.scenario:
            keys, case = merged, checked
    return (
        _validate(_overridden(keys, origin.overrides), origin, "--set")
        if origin.overrides
        else case
    )


def case_from(keys: Overrides) -> Case:
    """A case with no file, from dotted keys. Its paths start from the working folder."""
    return _validate(_overridden({}, keys), Origin(), "--set")


def network_case(path: Path, scenario: str | None, overrides: Overrides | None) -> Case:
    """A case for an EPANET file that has none. Paths in the overrides start from its folder."""
    if scenario not in (None, BASE):
        raise InputError(f"{path.name} has no scenarios. Give a case.toml, or use --set.")
    origin = Origin(path=path, overrides=dict(overrides or {}))
    keys = {"name": path.name, "network": {"file": path.name}}
    return _validate(_overridden(keys, origin.overrides), origin, "--set")


def parse_overrides(settings: Sequence[str]) -> dict[str, Any]:
    """Read `dotted.key=TOML_VALUE` pairs. Shells strip quotes, so other text counts as a string."""
    overrides = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals and text):
            raise InputError(f'--set "{setting}": write KEY=VALUE, as in budget.annual=1e6.')
        try:
            overrides[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError as error:
            if text[0] in "[{\"'":
                raise InputError(f"--set {key}: {text} is not a TOML value: {error}.") from None
            overrides[key] = text
    return overrides


def _read(path: Path) -> dict[str, Any]:
    keys = parse(path.name, text := read_text(path))
    if isinstance(costs := keys.get("costs"), dict) and (marked := marked_in(text)):
        costs.setdefault("assumed", marked)
    return keys


def _validate(keys: Mapping[str, Any], origin: Origin, where: str) -> Case:
    """From here on, messages are in the case's language."""
    language = origin.overrides.get("language", keys.get("language"))
    speak(language if language in languages() else ENGLISH)
    try:
        case = Case.model_validate(keys, context={"folder": origin.path.parent})
    except ValidationError as error:
        raise InputError(*(f"{where}: {problem}" for problem in explain(error, Case))) from None
    case._origin = origin
    for key, section in sections_in(case):
        if isinstance(section, Dialect):
            section._key = key  # so that its messages can name a key
    return case


def _overridden(keys: Mapping[str, Any], overrides: Overrides) -> Mapping[str, Any]:
    for key, value in overrides.items():
        keys = _merge(keys, _nested(key, value))
    return keys


def _merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Tables merge key by key. A list is replaced, as is a curve that names its kind."""
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merges = both_tables and not (key == "curve" and "kind" in value)
        merged[key] = _merge(base[key], value) if merges else value
    return merged


def _nested(key: str, value: Any) -> dict[str, Any]:
    first, dot, rest = key.partition(".")
    return {first: _nested(rest, value) if dot else value}

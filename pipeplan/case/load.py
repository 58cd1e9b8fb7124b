"""From a case file, a scenario and overrides to a validated case."""

import hashlib
import os
import tomllib
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pipeplan.case.assumed import MarkedValues, marked_in, marked_values, value_at
from pipeplan.case.dictionary import nested, nested_keys, sha256_of
from pipeplan.case.messages import explain
from pipeplan.case.root import BASE, Case, Origin
from pipeplan.case.sections.tables import Dialect
from pipeplan.case.text import language_in, parse, read_bytes, syntax_fault, text_of
from pipeplan.case.walk import sections_in
from pipeplan.errors import InputError, suggest
from pipeplan.language import ENGLISH, languages, speak, tr

CaseSource = str | os.PathLike[str] | Mapping[str, Any]
Overrides = Mapping[str, Any]
"""Values by dotted key, such as `{"budget.annual": 1e6}`."""
COMPLETE = "complete"
SHARED = ("format", "name", "language", "currency", "pipes", "failures", "network", "scenarios")
"""All that a scenario with `complete = true` takes from the case: its data and its names."""
_MOST_SCENARIOS = 1000
_DICTIONARY = Path("case dictionary")  # stands for the case file in messages and among the inputs


def load_case(
    source: CaseSource, scenario: str | None = None, overrides: Overrides | None = None
) -> Case:
    """Read a `case.toml`, its folder, or a dictionary of keys whose paths start from the working
    folder. The scenario is laid over it, then the overrides.
    """
    speak_as_set(overrides)
    asked = partial(Origin, scenario=scenario or BASE, overrides=dict(overrides or {}))
    if isinstance(source, Mapping):
        speak_as_set({**source, **(overrides or {})})
        written, assumed = nested_keys(source), MarkedValues()
        origin = asked(path=_DICTIONARY, sha256=sha256_of(written))
    else:
        path = Path(source, "case.toml") if Path(source).is_dir() else Path(source)
        content = read_bytes(path)
        origin = asked(path=path, sha256=hashlib.sha256(content).hexdigest())
        text = text_of(path, content)
        written = written_keys(text, origin)
        assumed = marked_values(text, written)
    cases = _with_scenarios(written, origin, assumed)
    if origin.scenario not in cases:
        hint = suggest(origin.scenario, cases)
        raise cases[BASE].error(
            tr('there is no scenario "{scenario}". {hint}', scenario=origin.scenario, hint=hint)
        )
    if origin.overrides:
        keys = scenario_keys(written, cases[BASE].scenarios.get(origin.scenario, {}))
        return _validate(_overridden(keys, origin.overrides), origin, "--set", assumed)
    speak(cases[origin.scenario].language)
    return cases[origin.scenario]


def cases_in(text: str, path: Path) -> list[Case]:
    """The base case and then each scenario, if the file at `path` held this text."""
    origin = Origin(path=path)
    written = written_keys(text, origin)
    return list(_with_scenarios(written, origin, marked_values(text, written)).values())


def scenario_keys(written: Mapping[str, Any], scenario: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a case, with a scenario's laid over them."""
    if not isinstance(scenario.get(COMPLETE, False), bool):
        return _merge(written, scenario)  # which is then refused
    own = {key: value for key, value in scenario.items() if key != COMPLETE}
    shared = {key: value for key, value in written.items() if key in SHARED}
    return _merge(shared if scenario.get(COMPLETE) else written, own)


def _with_scenarios(
    written: Mapping[str, Any], origin: Origin, assumed: MarkedValues
) -> dict[str, Case]:
    """Every scenario is checked, whichever is wanted."""
    case = _validate(written, origin, origin.path.name, assumed)
    if len(case.scenarios) > _MOST_SCENARIOS:
        raise case.error(
            tr(
                "{count:,} scenarios are past the limit of {most:,}. Split them between several "
                "cases.",
                count=len(case.scenarios),
                most=_MOST_SCENARIOS,
            )
        )
    if BASE in case.scenarios:
        raise case.error(
            tr('"{base}" is the case with no scenario. Rename [scenarios.{base}].', base=BASE)
        )
    cases = {BASE: case}
    for name, changes in case.scenarios.items():
        where = tr("{file}, scenario {name}", file=origin.path.name, name=name)
        cases[name] = _validate(scenario_keys(written, changes), origin, where, assumed)
    speak_as_set({"language": case.language, **origin.overrides})  # and not the last scenario's
    return cases


def case_from(keys: Overrides, folder: Path = Path()) -> Case:
    """A case with no file, from dotted keys. Its paths start from `folder`."""
    return _validate(_overridden({}, keys), Origin(path=folder / "case.toml"), "--set")


def network_case(path: Path, scenario: str | None, overrides: Overrides | None) -> Case:
    """A case for an EPANET file that has none. Paths in the overrides start from its folder."""
    speak_as_set(overrides)
    if scenario not in (None, BASE):
        raise InputError(
            tr("{file} has no scenarios. Give a case.toml, or use --set.", file=path.name)
        )
    origin = Origin(path=path, overrides=dict(overrides or {}))
    keys = {"name": path.name, "network": {"file": path.name}}
    return _validate(_overridden(keys, origin.overrides), origin, "--set")


def parse_overrides(settings: Sequence[str]) -> dict[str, Any]:
    """Read `dotted.key=TOML_VALUE` pairs. Shells strip quotes, so other text counts as a string."""
    overrides = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals and text):
            raise InputError(
                tr('--set "{setting}": write KEY=VALUE, as in budget.annual=1e6.', setting=setting)
            )
        try:
            overrides[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError as error:
            if text[0] in "[{\"'":
                raise InputError(
                    tr(
                        "--set {key}: {text} is not a TOML value: {reason}.",
                        key=key,
                        text=text,
                        reason=syntax_fault(str(error)),
                    )
                ) from None
            overrides[key] = text
    return overrides


def speak_as_set(keys: Overrides | None) -> None:
    """Take up the language that `keys` give, if any, for errors that come before validation."""
    if keys and keys.get("language") in languages():
        speak(keys["language"])


def written_keys(text: str, origin: Origin) -> dict[str, Any]:
    speak_as_set({"language": language_in(text), **origin.overrides})
    keys = parse(origin.path.name, text)
    costs = keys.get("costs")
    if isinstance(costs, dict) and "assumed" not in costs and (prices := marked_in(text)):
        costs["assumed"] = prices
    return keys


def _validate(
    keys: Mapping[str, Any], origin: Origin, where: str, assumed: MarkedValues | None = None
) -> Case:
    """From here on, messages are in the case's language. `assumed` has the values marked so."""
    language = origin.overrides.get("language", keys.get("language"))
    speak(language if language in languages() else ENGLISH)
    try:
        case = Case.model_validate(keys, context={"folder": origin.path.parent})
    except ValidationError as error:
        raise InputError(*(f"{where}: {problem}" for problem in explain(error, Case))) from None
    standing = dict.fromkeys(key for key, value in assumed or () if value_at(keys, key)[1] == value)
    case._origin = origin.model_copy(update={"marked_assumed": tuple(map(".".join, standing))})
    for key, section in sections_in(case):
        if isinstance(section, Dialect):
            section._key = key  # so that its messages can name a key
    return case


def _overridden(keys: Mapping[str, Any], overrides: Overrides) -> Mapping[str, Any]:
    for key, value in overrides.items():
        keys = _merge(keys, nested(key, value))
    return keys


def _merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Tables merge key by key. A list is replaced, as is a curve that names its kind."""
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merges = both_tables and not (key == "curve" and "kind" in value)
        merged[key] = _merge(base[key], value) if merges else value
    return merged

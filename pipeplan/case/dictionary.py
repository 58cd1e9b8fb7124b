"""A case given as a dictionary, whose keys may be nested, dotted or both."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any, get_origin

from pydantic import BaseModel

from pipeplan.case.messages import sections_of
from pipeplan.case.root import Case
from pipeplan.errors import InputError
from pipeplan.frame_path import FramePath
from pipeplan.language import tr


def nested_keys(value: Any, sections: Sequence[type[BaseModel]] = (Case,), key: str = "") -> Any:
    """As a case file would give them. A name of the user's own, such as a column's in `where`,
    keeps its dots.
    """
    if isinstance(value, list | tuple):
        return [nested_keys(inner, sections, key) for inner in value]
    if not (isinstance(value, Mapping) and sections):
        return value
    keys: dict[str, Any] = {}
    for dotted, inner in value.items():
        keys = _joined(keys, nested(str(dotted), inner), key)
    for name, inner in keys.items():
        kinds = [one.model_fields[name].annotation for one in sections if name in one.model_fields]
        within = [section for kind in kinds for section in sections_of(kind)]
        if isinstance(inner, Mapping) and any(get_origin(kind) is dict for kind in kinds):
            within = [Case] if name == "scenarios" else within
            keys[name] = {n: nested_keys(v, within, f"{key}{name}.{n}.") for n, v in inner.items()}
        else:
            keys[name] = nested_keys(inner, within, f"{key}{name}.")
    return keys


def nested(key: str, value: Any) -> dict[str, Any]:
    first, dot, rest = key.partition(".")
    return {first: nested(rest, value) if dot else value}


def _joined(keys: Mapping[str, Any], more: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    joined = dict(keys)
    for name, value in more.items():
        if name not in keys:
            joined[name] = value
        elif isinstance(value, Mapping) and isinstance(keys[name], Mapping):
            joined[name] = _joined(keys[name], value, f"{prefix}{name}.")
        else:
            raise InputError(tr("The case gives {key} twice. Keep one.", key=prefix + name))
    return joined


def sha256_of(keys: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(as_recorded(keys), default=str).encode()).hexdigest()


def as_recorded(value: Any) -> Any:
    """Keys as a summary gives them: a frame by the start of its hash."""
    if isinstance(value, Mapping):
        return {str(name): as_recorded(inner) for name, inner in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(as_recorded, value))
    return f"DataFrame {value.sha256[:16]}" if isinstance(value, FramePath) else value

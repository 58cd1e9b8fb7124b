"""The changes that the page asks for, each from a case's text to its new text."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import Any

from pydantic import BaseModel, Field

from pipeplan.app.storage.comments import unmarked
from pipeplan.app.storage.editing import edited, plain, value_at, with_section
from pipeplan.case.assumed import marked_in
from pipeplan.case.text import parse
from pipeplan.errors import InputError
from pipeplan.language import tr

_KEPT: dict[tuple[str, ...], Any] = {
    ("budget", "annual"): None,
    ("plan", "objective"): "cost",
    ("works", "force"): [],
    ("works", "exclude"): [],
    ("actions",): [],
    ("worksites", "min_job"): 0,
    ("worksites", "street_moratorium"): 0,
}
"""What a kept scenario holds, with each key's default. It shares the case's data and prices."""
_LONGEST_NAME = 60


class KeyChange(BaseModel):
    """`seen` is the value that the page showed. Setting a key to its own value confirms it."""

    key: tuple[str, ...] = Field(min_length=1, max_length=8)
    value: Any = None
    seen: Any = None

    @property
    def typed(self) -> Any:
        """JSON has no dates."""
        if self.key[-1] in ("observed_from", "observed_to") and isinstance(self.value, str):
            with suppress(ValueError):
                return date.fromisoformat(self.value)
        return self.value


def with_changes(changes: Sequence[KeyChange], text: str) -> str:
    for change in changes:
        present = plain(value_at(keys := parse("case.toml", text), change.key))
        if present not in (change.seen, change.value):
            raise InputError(
                tr(
                    "{key} has just been changed elsewhere, perhaps in another tab. Look at its "
                    "new value, then try again.",
                    key=".".join(change.key),
                )
            )
        assumed = value_at(keys, ("costs", "assumed"))
        if (
            change.key[0] == "costs"
            and present == change.value
            and change.key[-1] in (assumed or ())
        ):
            text = edited(text, ("costs", "assumed"), [n for n in assumed if n != change.key[-1]])
        elif change.key[0] == "costs" and assumed is None and present != change.value:
            text = _with_assumed_listed(text, change.key[-1])
        text = edited(unmarked(text, change.key), change.key, change.typed)
    return text


def _with_assumed_listed(text: str, name: str) -> str:
    """Once its comment is unmarked, only the list can tell that some bands are still assumed."""
    marked = marked_in(text)
    return edited(text, ("costs", "assumed"), marked) if name in marked else text


def with_decisions_apart(keys: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The entries that force and exclude pipes, by their key in [works]; and all other keys."""
    works = dict(own) if isinstance(own := keys.get("works"), Mapping) else {}
    decisions = {name: works.pop(name, []) for name in ("force", "exclude")}
    return decisions, {**keys, "works": works}


def with_scenario_kept(name: str, text: str) -> str:
    keys = parse("case.toml", text)
    if not re.fullmatch(rf"[^\x00-\x1f]{{1,{_LONGEST_NAME}}}", name):
        raise InputError(tr("Give the scenario a name of up to {n} characters.", n=_LONGEST_NAME))
    if name.casefold() in ("base", *(one.casefold() for one in keys.get("scenarios", {}))):
        raise InputError(tr('The name "{name}" is taken. Choose another.', name=name))
    own = {key: value_at(keys, key) for key in _KEPT}
    kept = {key: _KEPT[key] if value is None else value for key, value in own.items()}
    return with_section(text, ("scenarios", name), {k: v for k, v in kept.items() if v is not None})


def with_scenario_adopted(name: str, text: str) -> str:
    """The scenario's keys become the case's own."""
    scenario = value_at(parse("case.toml", text), ("scenarios", name))
    if not isinstance(scenario, Mapping):
        raise InputError(tr('There is no scenario "{name}" any more.', name=name))
    for key, value in _leaves(scenario):
        if value != value_at(tomllib.loads(text), key):
            is_default = key in _KEPT and value == _KEPT[key]
            text = edited(unmarked(text, key), key, None if is_default else value)
    return text


def _leaves(keys: Mapping[str, Any]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """As a scenario is laid over a case: a curve that names its kind goes whole."""
    for name, value in keys.items():
        if isinstance(value, Mapping) and not (name == "curve" and "kind" in value):
            yield from (((name, *key), inner) for key, inner in _leaves(value))
        else:
            yield (name,), value

"""Keeping a plan as a scenario, and making a scenario the plan."""

import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from pipeplan.app.storage.comments import assumed_word, marked_assumed, unmarked
from pipeplan.app.storage.editing import edited, with_section
from pipeplan.case import Case
from pipeplan.case.assumed import Key
from pipeplan.case.differences import changed_keys
from pipeplan.case.load import COMPLETE, SHARED, cases_in, scenario_keys, written_keys
from pipeplan.case.root import BASE, Origin
from pipeplan.errors import InputError
from pipeplan.language import own_language, tr

_LONGEST_NAME = 60


def with_scenario_kept(name: str, text: str) -> str:
    """It holds every key but the data's, so no later change to the case reaches it."""
    keys, cases = _read(text)
    if not re.fullmatch(rf"[^\x00-\x1f]{{1,{_LONGEST_NAME}}}", name):
        raise InputError(tr("Give the scenario a name of up to {n} characters.", n=_LONGEST_NAME))
    if name.casefold() in (one.casefold() for one in cases):
        raise InputError(tr('The name "{name}" is taken. Choose another.', name=name))
    return _with_complete(text, name, keys, cases[BASE])


def with_scenario_adopted(name: str, text: str) -> str:
    """Its keys become the case's own. A scenario that this would change is written out in full."""
    keys, before = _read(text)
    if name not in (scenarios := keys.get("scenarios", {})):
        raise InputError(tr('There is no scenario "{name}" any more.', name=name))
    for key, value in _changes(keys, scenario_keys(keys, scenarios[name])):
        text = edited(unmarked(text, key), key, value)
    for marked in before[name].origin.marked_assumed:
        text = marked_assumed(text, tuple(marked.split(".")))
    was_assumed = tr("was assumed")
    spent_marks = rf"(?m)^# {re.escape(was_assumed)}\n"  # left behind by keys that are taken out
    for other in _altered(before, text):
        section = ("scenarios", other)
        text = edited(unmarked(text, section), section, None)
        text = re.sub(spent_marks, "", text)
        text = _with_complete(text, other, scenario_keys(keys, scenarios[other]), before[other])
    if altered := _altered(before, text):
        raise InputError(
            tr(
                'The scenario "{name}" reads the data in another way, which would change "{other}" '
                "too. Make that change in step 1 instead.",
                name=name,
                other=altered[0],
            )
        )
    return text


@own_language
def _read(text: str) -> tuple[dict[str, Any], dict[str, Case]]:
    """The keys as written, and each case by its scenario's name."""
    keys = written_keys(text, Origin())
    names = [BASE, *keys.get("scenarios", {})]
    return keys, dict(zip(names, cases_in(text, Path("case.toml")), strict=True))


def _altered(before: Mapping[str, Case], text: str) -> list[str]:
    after = _read(text)[1]
    return [name for name in before if name != BASE and changed_keys(before[name], after[name])]


def _with_complete(text: str, name: str, keys: Mapping[str, Any], case: Case) -> str:
    """What is assumed in `case` is marked so in the scenario too."""
    present = _read(text)[0]
    own = {key: one for key, one in keys.items() if key not in SHARED}
    own |= {key: keys[key] for key in SHARED[:-1] if key in keys and keys[key] != present.get(key)}
    assumed = case.origin.marked_assumed
    values = {(COMPLETE,): True, **dict(_leaves(own, assumed))}
    comments = {key: assumed_word() for key in values if ".".join(key) in assumed}
    return with_section(text, ("scenarios", name), values, comments)


def _leaves(
    keys: Mapping[str, Any], whole: Collection[str], at: Key = ()
) -> Iterator[tuple[Key, Any]]:
    for name, value in keys.items():
        if isinstance(value, Mapping) and value and ".".join((*at, name)) not in whole:
            yield from _leaves(value, whole, (*at, name))
        else:
            yield (*at, name), value


def _changes(
    old: Mapping[str, Any], new: Mapping[str, Any], at: Key = ()
) -> Iterator[tuple[Key, Any]]:
    """Each key to set, with None for one to take out."""
    for name in {**old, **new}:
        was, now = old.get(name), new.get(name)
        if isinstance(was, Mapping) and isinstance(now, Mapping):
            yield from _changes(was, now, (*at, name))
        elif was != now:
            yield (*at, name), now

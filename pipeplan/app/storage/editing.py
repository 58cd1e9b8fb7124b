"""Changing keys in a case's text, and nothing else: comments, order and spacing stay."""

import copy
import tomllib
from collections import Counter
from collections.abc import Mapping, MutableMapping, Sequence
from contextlib import suppress
from typing import Any

import tomlkit
from pydantic_core import to_jsonable_python
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable

from pipeplan.app.storage.comments import comments_in
from pipeplan.errors import InputError
from pipeplan.language import tr

Key = Sequence[str]
"""The names that lead to a value, such as ("budget", "annual")."""


def plain(value: Any) -> Any:
    """As JSON holds it."""
    return to_jsonable_python(value, inf_nan_mode="strings")


def value_at(keys: Any, key: Key) -> Any:
    for name in key:
        keys = keys.get(name) if isinstance(keys, Mapping) else None
    return keys


def edited(text: str, key: Key, value: Any) -> str:
    """None takes the key out. The new text is read back, and must hold just what was meant."""
    wanted = tomllib.loads(text)
    if plain(value_at(wanted, key)) == plain(value):
        return text
    _assign(wanted, key, copy.deepcopy(value))
    for attempt in (_in_place, _rewritten, _section_rewritten):
        with suppress(TOMLKitError, tomllib.TOMLDecodeError, KeyError, TypeError, ValueError):
            new = attempt(text, key, wanted)
            is_right = _without_empty(plain(tomllib.loads(new))) == _without_empty(plain(wanted))
            if is_right and Counter(comments_in(new)) <= Counter(comments_in(text)):
                return _with_lost_comments(text, new)
    raise InputError(
        tr("{key} cannot be changed here. Change it in the case file.", key=".".join(key))
    )


def with_section(
    text: str,
    section: Key,
    values: Mapping[tuple[str, ...], Any],
    comments: Mapping[tuple[str, ...], str],
) -> str:
    """A new section of dotted keys at the end, unless its parent is written on one line."""

    def dotted(key: Key) -> str:
        return ".".join(tomlkit.key(name).as_string() for name in key)

    lines = [
        f"{dotted(key)} = {_item(value).as_string()}"
        + (f"  # {comments[key]}" if key in comments else "")
        for key, value in values.items()
    ]
    with suppress(tomllib.TOMLDecodeError):
        tomllib.loads(new := "\n".join([text.rstrip(), "", f"[{dotted(section)}]", *lines, ""]))
        return new
    for key, value in values.items():
        text = edited(text, (*section, *key), value)
    return text


def _assign(keys: dict[str, Any], key: Key, value: Any) -> None:
    for name in key[:-1]:
        if not isinstance(keys.get(name), dict):
            keys[name] = {}
        keys = keys[name]
    if value is None:
        del keys[key[-1]]
    else:
        keys[key[-1]] = value


def _without_empty(value: Any) -> Any:
    """A section with no key may go, with its last dotted key."""
    if not isinstance(value, dict):
        return value
    inner = {name: _without_empty(one) for name, one in value.items()}
    return {name: one for name, one in inner.items() if one != {}}


def _in_place(text: str, key: Key, wanted: Mapping[str, Any]) -> str:
    document = tomlkit.parse(text)
    holder: Any = document
    for depth, name in enumerate(key[:-1], start=1):
        if name not in holder:
            is_inline = isinstance(holder, InlineTable)
            holder[name] = (
                tomlkit.inline_table() if is_inline else tomlkit.table(depth < len(key) - 1)
            )
        holder = holder[name]
    _put(holder, key[-1], value_at(wanted, key))
    return tomlkit.dumps(document)


def _rewritten(text: str, key: Key, wanted: Mapping[str, Any]) -> str:
    return _in_place(_in_place(text, key, {}), key, wanted)


def _section_rewritten(text: str, key: Key, wanted: Mapping[str, Any]) -> str:
    """For a section in pieces, where tomlkit may misplace a new key, or repeat a comment."""
    rest = _in_place(text, key[:1], {}).rstrip("\n")
    return f"{rest}\n\n{tomlkit.dumps({key[0]: wanted[key[0]]})}"


def _put(holder: Any, name: str | int, value: Any) -> None:
    old = holder.get(name) if isinstance(holder, Mapping) else holder[name]
    if value is None:
        holder.pop(name, None)
    elif isinstance(old, MutableMapping) and isinstance(value, Mapping):
        for inner in [*(inner for inner in old if inner not in value), *value]:
            _put(old, inner, value.get(inner))
    elif isinstance(old, Array | AoT) and isinstance(value, list) and _suits(old, value):
        _put_items(old, value)
    elif plain(old.unwrap() if old is not None and hasattr(old, "unwrap") else old) != plain(value):
        holder[name] = _item(value)


def _suits(old: Array | AoT, items: list[Any]) -> bool:
    are_tables = all(isinstance(item, Mapping) for item in items)
    return bool(old and items) and (are_tables or not isinstance(old, AoT))


def _put_items(old: Array | AoT, items: list[Any]) -> None:
    """An entry that stays keeps its comments."""
    kept = plain(items)
    for index in reversed(range(len(old))):
        if len(old) > len(items) and plain(old.unwrap()[index]) not in kept:
            del old[index]
    while len(old) > len(items):
        del old[len(old) - 1]
    for index, item in enumerate(items):
        if index < len(old):
            _put(old, index, item)
        elif isinstance(old, AoT):
            old.append(tomlkit.item({name: _item(inner) for name, inner in item.items()}))
        else:
            old.append(_item(item))


def _item(value: Any, *, is_inner: bool = False) -> Any:
    """A list of entries has a line for each."""
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({name: _item(inner, is_inner=True) for name, inner in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(_item(inner, is_inner=True) for inner in value)
        return array.multiline(not is_inner and any(isinstance(one, Mapping) for one in value))
    if type(value) is int and abs(value) >= 10_000:
        return tomlkit.value(f"{value:_}")
    return tomlkit.item(value)


def _with_lost_comments(old: str, new: str) -> str:
    """A comment on what was taken out stays, on a line of its own, where the text first changed."""
    lost = Counter(comments_in(old)) - Counter(comments_in(new))
    lines = new.split("\n")
    pairs = enumerate(zip(old.split("\n"), lines, strict=False))
    first = next((number for number, (was, now) in pairs if was != now), len(lines) - 1)
    for place in (first, len(lines)):
        mended = "\n".join([*lines[:place], *lost.elements(), *lines[place:]])
        with suppress(tomllib.TOMLDecodeError):
            if plain(tomllib.loads(mended)) == plain(tomllib.loads(new)):
                break
    return mended

"""Which figures are still assumed after a change: every one that was, but those changed."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.items import Array

from pipeplan.app.storage.comments import assumed_word, comments_in, marked_assumed, unmarked
from pipeplan.app.storage.editing import edited, plain, value_at
from pipeplan.case.assumed import Key, marked_in
from pipeplan.case.marks import marks_in
from pipeplan.language import tr

_LISTED = ("costs", "assumed")


def with_value(text: str, key: Key, value: Any) -> str:
    """The key is set, and loses its mark. Setting it to its own value confirms it."""
    keys = tomllib.loads(text)
    old = value_at(keys, key)
    if plain(old) == plain(value):
        return _confirmed(text, key)
    if key[0] == "costs" and value_at(keys, _LISTED) is None and key[-1] in marked_in(text):
        text = edited(text, _LISTED, marked_in(text))  # once unmarked, only the list can tell
    if isinstance(old, list) and isinstance(value, list):
        return _with_rows(text, key, value)
    if isinstance(old, Mapping) and isinstance(value, Mapping) and "price" not in old:
        for name in {**old, **value}:
            if plain(old.get(name)) != plain(value.get(name)):
                text = with_value(text, (*key, name), value.get(name))
        return text
    return edited(unmarked(_handed_down(text, key), key), key, value)


def assumed_rows(text: str, key: Key) -> list[int]:
    """The rows of a list that have a mark of their own, from 0."""
    if not re.search(r",[ \t]*#", text):  # tomlkit is slow, and most cases have no such row
        return []
    array, rows = _array(tomlkit.parse(text), key), list[int]()
    lines = [] if array is None else array.as_string().splitlines()[1:-1]
    number = 0
    for line in lines:
        with suppress(tomllib.TOMLDecodeError):
            count = len(tomllib.loads(f"rows = [{line}\n]")["rows"])
            if any(marks_in(f"row = 0 {comment}") for comment in comments_in(line)):
                rows += range(number, number + count)
            number += count
    return rows


def _is_assumed(text: str, key: Key) -> bool:
    """But for a price that `init` drafted, which `costs.assumed` follows figure by figure."""
    mark = marks_in(text).get(key)
    is_drafted = key[0] == "costs" and key[-1] in marked_in(text)
    return mark is not None and mark.kind == "assumed" and not is_drafted


def _confirmed(text: str, key: Key) -> str:
    """So is each copy of the value that a scenario holds."""
    keys = tomllib.loads(text := _handed_down(text, key))
    for home in [(), *(("scenarios", name) for name in keys.get("scenarios", {}))]:
        if value_at(keys, (*home, *key)) == value_at(keys, key):
            listed = value_at(keys, (*home, *_LISTED)) or []
            if key[0] == "costs" and key[-1] in listed:
                text = edited(text, (*home, *_LISTED), [one for one in listed if one != key[-1]])
            text = unmarked(text, (*home, *key))
    return text


def _handed_down(text: str, key: Key) -> str:
    """The mark of a table that holds the key passes to each of its entries, if all can take one."""
    for table in (key[:depth] for depth in range(1, len(key))):
        if _is_assumed(text, table):
            entries = [(*table, name) for name in value_at(tomllib.loads(text), table)]
            new = unmarked(text, table)
            for entry in entries:
                new = marked_assumed(new, entry)
            text = new if marks_in(new).keys() >= {*entries} else text
    return text


def _with_rows(text: str, key: Key, rows: list[Any]) -> str:
    """Each row whose figure is still an assumed one is marked. Failing that, the list stays so."""
    old = value_at(tomllib.loads(text), key)
    assumed = (assumed_rows(text, key) or range(len(old))) if _is_assumed(text, key) else []
    figures = [_figure(old[n]) for n in assumed]
    kept = [
        n
        for n, row in enumerate(rows)
        if (n in assumed and _figure(row) == _figure(old[n]))
        or (len(rows) != len(old) and _figure(row) in figures)
    ]
    new = edited(unmarked(text, key), key, rows)
    if not kept:
        return new
    document = tomlkit.parse(new)
    array = _array(document, key)
    if array is None:
        return edited(text, key, rows)
    lines = [
        f"    {item.as_string().strip()},{f'  # {assumed_word()}' * (n in kept)}"
        for n, item in enumerate(map(tomlkit.item, array))
    ]
    own = [
        f"    {note}" for note in comments_in(array.as_string()) if note != f"# {tr('was assumed')}"
    ]
    value_at(document, key[:-1])[key[-1]] = tomlkit.array("\n".join(["[", *own, *lines, "]"]))
    return tomlkit.dumps(document)


def _figure(row: Any) -> Any:
    return row.get("price", row.get("per_m", row)) if isinstance(row, Mapping) else row


def _array(document: Any, key: Key) -> Array | None:
    """None for a list of tables that is written under headings."""
    found = value_at(document, key)
    return found if isinstance(found, Array) else None

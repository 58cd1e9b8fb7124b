"""How one case differs from another, in a planner's words."""

from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from pipeplan.case.labels import label_of
from pipeplan.case.root import Case
from pipeplan.language import shown, tr, tr_n
from pipeplan.objectives import aim_of

_FRACTIONS = (
    *("discount_rate", "plan.gap", "works.min_rate", "works.max_rate"),
    *("capacity.demand_growth", "finance.inflation"),
)
_YEARS = ("start_year", "seed")
_MOST_NAMED = 5


def changed_keys(before: Case, after: Case) -> dict[str, tuple[Any, Any]]:
    """By dotted key, its value in each. A key that is written with its default is no change."""
    old, new = _values(before), _values(after)
    pairs = {key: (old.get(key), new.get(key)) for key in old | new}
    return {key: pair for key, pair in pairs.items() if pair[0] != pair[1]}


def differences(before: Case, after: Case) -> list[str]:
    """A phrase for each. Settings that share one label are only said to differ."""
    by_label: dict[str, list[str]] = {}
    for key, (old, new) in changed_keys(before, after).items():
        by_label.setdefault(label_of(key), []).append(change_in_words(key, old, new))
    return [
        told[0] if len(told) == 1 else tr("{setting}: other settings", setting=label)
        for label, told in by_label.items()
    ]


def change_in_words(key: str, old: Any, new: Any) -> str:
    setting, was, now = label_of(key), value_in_words(key, old), value_in_words(key, new)
    if was == now:
        return tr("{setting}: other settings", setting=setting)
    return tr("{setting}: {new} instead of {old}", setting=setting, new=now, old=was)


def value_in_words(key: str, value: Any) -> str:
    match value:
        case None | "" | []:
            return tr("nothing")
        case bool():
            return (tr("Yes") if value else tr("No")).lower()
        case int() | float() if key in _FRACTIONS:
            return shown(value, ".2%")
        case int() | float():
            return str(value) if key in _YEARS else shown(value, ",.10g")
        case date():
            return value.isoformat()
        case Path():
            return value.name
        case list() | tuple():
            named = [value_in_words(key, one) for one in value[:_MOST_NAMED]]
            left = len(value) - _MOST_NAMED
            more = [tr_n("{n:,} more", "{n:,} more", left)] if left > 0 else []
            return " / ".join([*named, *more])
        case Mapping():
            return _entry(value)
    if key == "plan.objective":
        return tr("“{name}”", name=tr(aim_of(value).label or aim_of(value).goal))
    return str(value)


def _entry(entry: Mapping[str, Any]) -> str:
    """A band by its price, and a rule by its name or its place, with its year."""
    if "price" in entry:
        return value_in_words("", entry["price"])
    places = [
        list(one.values()) if isinstance(one, Mapping) else one
        for one in entry.get("where", {}).values()
    ]
    place = places or entry.get("nodes")
    name = (
        entry.get("name")
        or entry.get("label")
        or (value_in_words("", place) if place else tr("one entry"))
    )
    year = entry.get("year") or entry.get("by")
    return f"{name} ({year})" if year else str(name)


def _values(case: Case) -> dict[str, Any]:
    """A list that is still in its file goes by that file."""
    values = dict(
        _leaves(case.model_dump(exclude={"scenarios": True, "lists": True, "costs": {"assumed"}}))
    )
    for source in case.lists:
        held = values.get(source.of) or ()
        values[source.of] = (
            source.file,
            *source.values.values(),
            *(held if isinstance(held, tuple) else [held]),
        )
    return values


def _leaves(keys: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in keys.items():
        if isinstance(value, Mapping) and "price" not in value:
            yield from _leaves(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value

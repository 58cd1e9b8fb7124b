"""The changes that the page asks for, each from a case's text to its new text."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import Any

from pydantic import BaseModel, Field

from pipeplan.app.storage.assumed import with_value
from pipeplan.app.storage.editing import edited, plain, value_at
from pipeplan.case.marks import marks_in
from pipeplan.case.text import parse
from pipeplan.errors import InputError
from pipeplan.language import tr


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
        present = plain(value_at(parse("case.toml", text), change.key))
        if present not in (change.seen, change.value):
            raise InputError(
                tr(
                    "{key} has just been changed elsewhere, perhaps in another tab. Look at its "
                    "new value, then try again.",
                    key=".".join(change.key),
                )
            )
        text = with_value(text, change.key, change.typed)
        if change.key == ("failures", "observed_to"):
            text = with_start_following(text)
    return text


def with_start_following(text: str) -> str:
    """A first year that was guessed stays the year after the records end."""
    last_day = value_at(parse("case.toml", text), ("failures", "observed_to"))
    mark = marks_in(text).get(("start_year",))
    if isinstance(last_day, date) and mark and mark.kind == "guess":
        return edited(text, ("start_year",), last_day.year + 1)
    return text


def with_decisions_apart(keys: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The entries that force and exclude pipes, by their key in [works]; and all other keys."""
    works = dict(own) if isinstance(own := keys.get("works"), Mapping) else {}
    decisions = {name: works.pop(name, []) for name in ("force", "exclude")}
    return decisions, {**keys, "works": works}

"""Messages in the case's language. English is in the source; each other language is a `.po` here.

A message is a whole sentence, with `str.format` fields. Numbers and dates in them are written as
the language writes them; `{value!s}` keeps one as it is typed in a case file.
"""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

from pipeplan.language.catalogue import ENGLISH, catalogue, languages
from pipeplan.language.scope import keeps_language, own_language, speak, speaking, spoken

__all__ = [
    "ENGLISH",
    "either",
    "keeps_language",
    "languages",
    "listed",
    "marked",
    "own_language",
    "shown",
    "speak",
    "speaking",
    "spoken",
    "tr",
    "tr_in",
    "tr_n",
    "worded",
]


@runtime_checkable
class _EngineMessage(Protocol):
    template: str
    values: dict[str, object]


def tr(message: str, /, **values: object) -> str:
    words = catalogue(spoken())
    return words.fill(words.translations.gettext(message), values)


def tr_n(one: str, several: str, n: int, /, **values: object) -> str:
    """The form that goes with `n`, which is also the field `{n}`."""
    words = catalogue(spoken())
    return words.fill(words.translations.ngettext(one, several, int(n)), {"n": n, **values})


def tr_in(context: str, message: str, /, **values: object) -> str:
    """For English words that are translated otherwise elsewhere."""
    words = catalogue(spoken())
    return words.fill(words.translations.pgettext(context, message), values)


def marked(message: str) -> str:
    """Put a constant in the catalogues. It stays English until it is passed to `tr`."""
    return message


def worded(message: object) -> str:
    """An engine's `Message`, or an error that was raised with one. Any other text is kept."""
    if isinstance(message, Exception) and len(message.args) == 1:
        message = message.args[0]
    if not isinstance(message, _EngineMessage):
        return str(message)
    values = {
        name: worded(value) if isinstance(value, _EngineMessage | Exception) else value
        for name, value in message.values.items()
    }
    return tr(message.template, **values)


def shown(value: object, form: str = "") -> str:
    """As `format`, for a number or a date that stands alone."""
    return catalogue(spoken()).figures.format_field(value, form)


def listed(names: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    if len(names) < 2:
        return "".join(names)
    return tr("{others} and {last}", others=", ".join(names[:-1]), last=names[-1])


def either(names: Sequence[str]) -> str:
    """Such as "a, b or c"."""
    if len(names) < 2:
        return "".join(names)
    return tr("{others} or {last}", others=", ".join(names[:-1]), last=names[-1])

"""Every section of a case, wherever it stands."""

from collections.abc import Iterator, Mapping

from pipeplan.case.section import Section
from pipeplan.case.selection import Entry, named


def sections_in(value: object, key: str = "") -> Iterator[tuple[str, Section]]:
    """Each with its dotted key, such as `pipes.join[2]`."""
    if isinstance(value, Section):
        yield key, value
    if isinstance(value, Section | Mapping):
        for name, inner in dict(value).items():
            yield from sections_in(inner, f"{key}.{name}".lstrip("."))
    elif isinstance(value, tuple) and all(isinstance(inner, Entry) for inner in value):
        for name, inner in named(key, value):
            yield from sections_in(inner, name)
    elif isinstance(value, tuple):
        for number, inner in enumerate(value, start=1):
            yield from sections_in(inner, f"{key}[{number}]")

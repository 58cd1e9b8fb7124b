"""Every section of a case, wherever it stands."""

from collections.abc import Iterator, Mapping

from pipeplan.case.section import CaseSection
from pipeplan.case.selection import LabelledEntry, named


def sections_in(value: object, key: str = "") -> Iterator[tuple[str, CaseSection]]:
    """Each with its dotted key, such as `pipes.join[2]`."""
    if isinstance(value, CaseSection):
        yield key, value
    if isinstance(value, CaseSection | Mapping):
        for name, inner in dict(value).items():
            yield from sections_in(inner, f"{key}.{name}".lstrip("."))
    elif isinstance(value, tuple) and all(isinstance(inner, LabelledEntry) for inner in value):
        for name, inner in named(key, value):
            yield from sections_in(inner, name)
    elif isinstance(value, tuple):
        for number, inner in enumerate(value, start=1):
            yield from sections_in(inner, f"{key}[{number}]")

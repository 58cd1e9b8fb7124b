"""Words and codes, kept as data. A file added to `languages/` or `standards/` is found."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

_FOLDER = Path(__file__).parent


@cache
def files_in(folder: str) -> tuple[dict[str, Any], ...]:
    paths = sorted((_FOLDER / folder).glob("*.toml"))
    return tuple(tomllib.loads(path.read_text(encoding="utf-8")) for path in paths)


@cache
def listed_under(section: str) -> dict[str, list[str]]:
    """For each key of a section, the entries of every language and standard.

    A file gives them as one text, with commas between them.
    """
    found: dict[str, list[str]] = {}
    for content in (*files_in("languages"), *files_in("standards")):
        for key, entries in content.get(section, {}).items():
            found.setdefault(key, []).extend(split(entries))
    return found


def split(entries: str) -> list[str]:
    return [entry.strip() for entry in entries.split(",") if entry.strip()]

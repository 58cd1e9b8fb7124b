"""A case being drafted: its keys, each with the reason it is there, and its text."""

import json
import os
import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from pipeplan.case import Overrides
from pipeplan.case.assumed import ASSUMED
from pipeplan.case.load import case_from
from pipeplan.case.sections.tables import FailuresSection, PipesSection
from pipeplan.language import marked, tr
from pipeplan.reading.tables.table import Table

GUESS = marked("GUESS")
_ORDER = ("", "pipes", "failures", "model", "network", "costs", "budget", "worksites")


class DraftedKey(NamedTuple):
    value: Any
    mark: str = ""
    reason: str = ""


@dataclass
class Draft:
    """`entries` are by dotted key. What the user has set is never guessed over.

    `tables` are those opened, and `sheets` those that each was chosen from, by section.
    `warnings` are for the guesses that look wrong, though nothing better was found.
    """

    given: Overrides
    entries: dict[str, DraftedKey] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    sheets: dict[str, list[str]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        flat: dict[str, Any] = {}
        for key, value in self.given.items():
            is_section = isinstance(value, Mapping) and (key in _ORDER or key.endswith(".columns"))
            flat |= {f"{key}.{k}": v for k, v in value.items()} if is_section else {key: value}
        self.given = flat
        self.entries = {
            key: DraftedKey(value) for key, value in flat.items() if not _is_none(key, value)
        }

    def set(self, key: str, value: Any, mark: str = "", reason: str = "") -> None:
        if key not in self.given:
            self.entries[key] = DraftedKey(value, mark, reason)

    @property
    def values(self) -> dict[str, Any]:
        return {key: entry.value for key, entry in self.entries.items()}

    @property
    def pipes(self) -> PipesSection:
        """As drafted so far, with paths from the working folder."""
        return case_from(self.values).pipes

    @property
    def failures(self) -> FailuresSection:
        return case_from(self.values).failures

    def text(self, folder: Path) -> str:
        """As TOML, with paths from `folder`."""
        sections: dict[str, list[str]] = {}
        for key, (value, mark, reason) in self.entries.items():
            section, name = _split(key)
            line = f"{_key(name)} = {_toml(_rebased(name, value, folder))}"
            comment = tr("{mark}: {reason}", mark=tr(mark), reason=reason) if mark else reason
            comment = re.sub(r"[^\S\xa0\u202f]+", " ", comment).strip()
            if comment and len(line) + len(comment) < 96 and "\n" not in line:
                line = f"{line}  # {comment}"
            elif comment:
                line = "\n".join([*(f"# {part}" for part in textwrap.wrap(comment, 96)), line])
            sections.setdefault(section, []).append(line)
        blocks = [_preamble()]
        for section in sorted(sections, key=_place):
            blocks.append("\n".join([f"[{section}]"] * bool(section) + sections[section]))
        return "\n\n".join(blocks) + "\n"


def _preamble() -> str:
    title = tr(
        "A first case, drafted by `pipeplan init`. It runs as it stands. Before trusting its plan:"
    )
    guess = tr("{mark} marks what was inferred from your files. Confirm each.", mark=tr(GUESS))
    assumed = tr("{mark} marks a figure that is not yours. Replace each.", mark=tr(ASSUMED))
    return f"# {title}\n#   {guess}\n#   {assumed}"


def key_for(table: str, column: str) -> str:
    """The dotted key of a column in a table of keys. Headers match whatever their punctuation."""
    return f"{table}.{column.replace('.', ' ').strip()}"


def _is_none(key: str, value: Any) -> bool:
    """An empty name overrules the guess of a column or a unit."""
    return value == "" and (".columns." in key or key.endswith("_unit"))


def _split(key: str) -> tuple[str, str]:
    section, _, name = key.rpartition(".")
    return ".".join(map(_key, section.split("."))) if section else "", name


def _place(section: str) -> tuple[int, str]:
    top = section.partition(".")[0]
    return _ORDER.index(top) if top in _ORDER else len(_ORDER), section


def _rebased(name: str, value: Any, folder: Path) -> Any:
    if isinstance(value, Mapping):
        return {key: _rebased(key, inner, folder) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_rebased(name, inner, folder) for inner in value]
    if name not in ("file", "nodes") or not isinstance(value, str | Path):
        return value
    path, folder = Path(value).resolve(), folder.resolve()
    shares_a_folder = path.parts[:2] == folder.parts[:2]  # else it may be on another drive
    return (Path(os.path.relpath(path, folder)) if shares_a_folder else path).as_posix()


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(k)} = {_toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list | tuple):
        if any(isinstance(inner, Mapping) for inner in value):
            return "[\n" + "".join(f"    {_toml(inner)},\n" for inner in value) + "]"
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, date):
        return value.isoformat()
    if type(value) is int and value >= 10_000:
        return f"{value:_}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

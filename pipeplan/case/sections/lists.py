"""Lists that a case takes from a spreadsheet."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import Field, PrivateAttr

from pipeplan.case.section import File
from pipeplan.case.sections.costs import Band
from pipeplan.case.sections.tables import TableFile

PRICE_KEYS = r"costs\.(renewal_per_m|connection|repair|traffic|leakage_per_m)|actions\[\d+\]\.per_m"
ENTRY_KEYS = r"works\.(deadline|force|exclude|roadworks|share)|finance\.grant|actions"
YEARLY_KEYS = r"budget\.annual|works\.(min|max)_(length|rate)|actions\[\d+\]\.budget"
_KEYS = f"{PRICE_KEYS}|{ENTRY_KEYS}|{YEARLY_KEYS}"
_HOLDERS = r"(costs|works|finance|budget|actions\[\d+\])?"
_TABLE_NAME = re.compile(r"\.(csv|tsv|txt|xls[xmb]?|ods|zip|gpkg|gdb|dbf)$", re.IGNORECASE)


class RowAsRead(NamedTuple):
    """A row of a list, as it is `written` and in words as it was `understood`."""

    row: int
    written: str
    understood: str


@dataclass(frozen=True)
class ListAsRead:
    """What was made of a list, to be shown to the planner and held against the pipes.

    figures: its prices, or its figures by year, in pipeplan's units.
    diameters: the upper limits of its bands, in mm; infinite for an open one.
    currency: the one that it states, if any.
    """

    rows: tuple[RowAsRead, ...] = ()
    figures: tuple[float, ...] = ()
    diameters: tuple[float, ...] = ()
    currency: str | None = None


class ListFile(TableFile):
    """A list in a spreadsheet. It is shorter to give the file in the list's own place, as in
    `renewal_per_m = "prices.xlsx"` or `roadworks = { file = "roads.csv", discount = 0.2 }`.
    """

    of: str = Field(pattern=f"^({_KEYS})$")
    """The key whose list it is, such as `works.roadworks`. The rows join any entries there."""
    file: File
    """The table."""
    columns: dict[str, str] = Field(default_factory=dict)
    """For a key of an entry, or a pipe column to select on, its heading. Default: found by name."""
    values: dict[str, Any] = Field(default_factory=dict)
    """Keys that hold for each row with no value of its own."""
    by: str | None = None
    """For a column of prices to each surface or material, the pipe column that holds that."""
    unit: str | None = None
    """The unit of its prices or amounts, such as `$/ft` or `k€`. Default: as the list says."""
    diameter_unit: Literal["mm", "cm", "m", "in"] | None = None
    """Default: as the list says, or else that of the pipes if the sizes suit it."""
    confirmed: bool = False
    """Whether to take the list as it is read, though its figures or its bands look wrong."""

    _as_read: ListAsRead = PrivateAttr(default=ListAsRead())

    @property
    def as_read(self) -> ListAsRead:
        return self._as_read

    def read_as(self, as_read: ListAsRead) -> "ListFile":
        copy = self.model_copy()
        copy._as_read = as_read
        return copy


class HeadedBand(Band):
    """One of several prices for a diameter, in a spreadsheet's column for some kind of pipe."""

    heading: str
    by: str | None


def with_lists_apart(keys: Any) -> Any:
    """The keys of a case, with each file that stands for a list moved to `lists`."""
    found: list[dict[str, Any]] = []

    def walk(key: str, value: Any) -> Any:
        if re.fullmatch(_KEYS, key):
            items = value if isinstance(value, list | tuple) else [value]
            if files := [item for item in items if _is_file(item)]:
                found.extend(_list_file(key, item) for item in files)
                value = [item for item in items if not _is_file(item)]
        if key == "actions" and isinstance(value, list | tuple):
            return [walk(f"actions[{n}]", inner) for n, inner in enumerate(value, start=1)]
        if isinstance(value, Mapping) and re.fullmatch(_HOLDERS, key):
            return {name: walk(f"{key}.{name}".lstrip("."), inner) for name, inner in value.items()}
        return value

    keys = walk("", keys)
    if found and isinstance(given := keys.get("lists", ()), list | tuple):
        keys["lists"] = [*given, *found]
    return keys


def _is_file(item: Any) -> bool:
    if isinstance(item, Path):
        return True
    return "file" in item if isinstance(item, Mapping) else bool(_TABLE_NAME.search(str(item)))


def _list_file(key: str, item: Any) -> dict[str, Any]:
    if not isinstance(item, Mapping):
        return {"of": key, "file": item}
    own = ListFile.model_fields.keys() - ({"by"} if re.fullmatch(ENTRY_KEYS, key) else set())
    values = {name: value for name, value in item.items() if name not in own}
    return {"of": key, "values": values, **{name: item[name] for name in own & item.keys()}}

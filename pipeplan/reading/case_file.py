"""A case as the commands read it: with the lists that it keeps in spreadsheets."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from pipeplan.case import Case, CaseSource, Overrides, load_case
from pipeplan.case.sections.lists import ENTRY_KEYS, PRICE_KEYS, ListAsRead, ListFile
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.frames import with_frames_copied
from pipeplan.reading.lists.entries import read_entries
from pipeplan.reading.lists.prices import read_bands
from pipeplan.reading.lists.yearly import read_by_year
from pipeplan.reading.tables.table import read_table
from pipeplan.remarks import Remarks


def read_case(
    source: CaseSource, scenario: str | None = None, overrides: Overrides | None = None
) -> Case:
    """Any DataFrame among the keys is copied as it now stands."""
    if isinstance(source, pd.DataFrame):
        raise InputError(
            tr("A DataFrame is not a case. Give it as pipes.file in a dictionary, or to init.")
        )
    return with_lists(
        load_case(with_frames_copied(source), scenario, with_frames_copied(overrides))
    )


def with_lists(case: Case) -> Case:
    remarks, lists = Remarks(), []
    for listed in case.lists:
        rows, as_read, more = _read(listed, case)
        case, remarks = _extended(case, re.findall(r"\w+", listed.of), rows), remarks + more
        lists.append(listed.read_as(as_read))
    if lists:
        case = case.model_copy(update={"lists": tuple(lists)})
    case._remarks = remarks
    return case


def _read(source: ListFile, case: Case) -> tuple[Sequence[Any], ListAsRead, Remarks]:
    table, issues = read_table(source.file, source).keeping(source.keep, source.of, "")
    rows: Sequence[Any]
    if re.fullmatch(ENTRY_KEYS, source.of):
        rows, as_read, remarks = read_entries(table, source)
    elif re.fullmatch(PRICE_KEYS, source.of):
        rows, as_read, remarks = read_bands(table, source, case.pipes)
    else:
        rows, as_read, remarks = read_by_year(table, source, case.start_year, case.years)
    return rows, as_read, table.remarks + Remarks.of(issues=issues) + remarks


def _extended(value: Any, path: Sequence[str], rows: Sequence[Any]) -> Any:
    """With `rows` added to the list at `path`."""
    if not path:
        return (*value, *rows) if isinstance(value, tuple) else tuple(rows)
    name, rest = path[0], path[1:]
    if not name.isdigit():
        return value.model_copy(update={name: _extended(getattr(value, name), rest, rows)})
    if not 0 < (number := int(name)) <= len(value):
        raise InputError(
            tr("lists: there is no actions[{number}]. They are numbered from 1.", number=number)
        )
    return (*value[: number - 1], _extended(value[number - 1], rest, rows), *value[number:])

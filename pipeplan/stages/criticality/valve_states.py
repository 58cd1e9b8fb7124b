"""Which valves of a table stand shut, and which cannot be turned."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hydraulics.network import Bools
from pipeplan.case.sections.network import ValveColumns
from pipeplan.language import tr
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.statuses import is_in_service, says, yes_or_no
from pipeplan.reading.values.words import UNKNOWNS, fold
from pipeplan.reading.vocabulary import listed_under
from pipeplan.remarks import Remarks


class ValveStates(NamedTuple):
    """By row."""

    shut: Bools
    stuck: Bools
    remarks: Remarks


def read_states(table: Table, columns: ValveColumns) -> ValveStates:
    shut, stuck = np.zeros((2, len(table)), dtype=bool)
    alerts = []
    for column, role in _state_columns(table, columns):
        text = table.text(column)
        states = {value: _state(role, value) for value in text.unique()}
        shut |= np.isin(text, [value for value, state in states.items() if state and state[0]])
        stuck |= np.isin(text, [value for value, state in states.items() if state and state[1]])
        if unknown := [value for value, state in states.items() if state is None]:
            alerts.append(
                tr(
                    '{file}: pipeplan cannot decode these values of "{column}", and takes those '
                    'valves as open and working: {values}. Write "open", "closed" or "stuck".',
                    file=table.path.name,
                    column=column,
                    values=", ".join(unknown[:8]),
                )
            )
    issues = table.issues(shut, columns.link, tr("shut valve"), tr("its link carries no water"))
    issues += table.issues(
        stuck & ~shut, columns.link, tr("valve that cannot be closed"), tr("ignored")
    )
    return ValveStates(shut, stuck, Remarks.of(issues=issues, alerts=alerts))


def _state_columns(table: Table, columns: ValveColumns) -> Iterator[tuple[str, str]]:
    """Each with its role. Those that the case names are the only ones in their role."""
    named = {
        role: [getattr(columns, role)] for role in {"status", "operable"} & columns.model_fields_set
    }
    for role, headings in (listed_under("valve_headings") | named).items():
        yield from ((name, role) for name in table.cells if fold(name) in map(fold, headings))


def _state(role: str, value: str) -> tuple[bool, bool] | None:
    """Whether the valve is shut, and whether it is stuck. None for an unknown word."""
    if value.casefold() in UNKNOWNS:
        return False, False
    if role != "status" and (answer := yes_or_no(value)) is not None:
        is_amiss = answer == (role in ("shut", "inoperable"))
        return (is_amiss, False) if role in ("open", "shut") else (False, is_amiss)
    is_partly = any(word in fold(value) for word in ("part", "parci", "parzi"))
    is_shut = says(value, "valve_words", "shut") and not is_partly
    is_stuck = says(value, "valve_words", "stuck") or is_in_service(value) is False
    is_sound = is_partly or says(value, "valve_words", "open") or is_in_service(value)
    return (is_shut, is_stuck) if is_shut or is_stuck or is_sound else None

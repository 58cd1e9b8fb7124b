"""What `init` made of each table, as plain data that a form can show for correction.

`dataclasses.asdict` gives what JSON can hold. A correction goes back to `init` as an override of
the `key` beside it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from pipeplan.case.sections.tables import TableFile
from pipeplan.reading.drafting.draft import Draft, DraftedKey, key_for
from pipeplan.reading.drafting.lining import LINING_ROLES
from pipeplan.reading.drafting.names import FAILURE_COLUMNS, PIPE_COLUMNS
from pipeplan.reading.tables.table import Table
from pipeplan.reading.tables.units import DIAMETER, LENGTH
from pipeplan.reading.values.cells import among

_SAMPLE_ROWS, _LONGEST_CELL, _MOST_VALUES = 8, 80, 200


@dataclass(frozen=True)
class Choice:
    """One of `choices`, or "" for none, which an override may also say. `reason` is for a guess."""

    key: str
    value: str
    choices: tuple[str, ...]
    reason: str


@dataclass(frozen=True)
class Value:
    text: str
    rows: int
    is_listed: bool


@dataclass(frozen=True)
class Filter:
    """`verb` says what becomes of the listed values: keep, drop or out_of_service."""

    key: str
    verb: str
    column: str
    values: tuple[Value, ...]
    reason: str


@dataclass(frozen=True)
class TableGuesses:
    """`sheets` are those to choose from, if any; `parts` those read. `sample` is under `header`."""

    section: str
    parts: tuple[str, ...]
    sheets: tuple[str, ...]
    rows: int
    header: tuple[str, ...]
    sample: tuple[tuple[str, ...], ...]
    columns: tuple[Choice, ...]
    units: tuple[Choice, ...]
    filters: tuple[Filter, ...]


@dataclass(frozen=True)
class Guesses:
    """`problems` stop a case from being drafted. The tables that could be opened are here still.

    `warnings` come before all else: large losses of mains or failures, and doubtful guesses.
    """

    tables: tuple[TableGuesses, ...]
    problems: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def guesses_of(draft: Draft, problems: tuple[str, ...] = ()) -> Guesses:
    return Guesses(tuple(_of_table(draft, *one) for one in draft.tables.items()), problems)


def _of_table(draft: Draft, section: str, table: Table) -> TableGuesses:
    def choice(key: str, choices: tuple[str, ...]) -> Choice:
        entry = draft.entries.get(f"{section}.{key}", DraftedKey(""))
        return Choice(f"{section}.{key}", str(entry.value), choices, entry.reason)

    header = tuple(table.cells)
    sample = table.cells.iloc[:: max(len(table) // _SAMPLE_ROWS, 1)].head(_SAMPLE_ROWS)
    roles = (*PIPE_COLUMNS, *LINING_ROLES) if section == "pipes" else FAILURE_COLUMNS
    measures = {"length_unit": LENGTH, "diameter_unit": DIAMETER} if section == "pipes" else {}
    return TableGuesses(
        section=section,
        parts=tuple(part.label for part in table.parts),
        sheets=tuple(draft.sheets.get(section, ())),
        rows=len(table),
        header=header,
        sample=tuple(tuple(cell[:_LONGEST_CELL] for cell in row) for row in sample.to_numpy()),
        columns=tuple(choice(f"columns.{role}", header) for role in roles),
        units=tuple(choice(key, tuple(measure.factors)) for key, measure in measures.items()),
        filters=tuple(_filters(draft, section, table)),
    )


def _filters(draft: Draft, section: str, table: Table) -> Iterator[Filter]:
    own: TableFile = getattr(draft, section)
    for verb in ("keep", "drop", "out_of_service"):
        for column, listed in getattr(own, verb, {}).items():
            if column in table:
                counts = table.text(column).value_counts()
                marked = zip(counts.items(), among(counts.index.to_series(), listed), strict=True)
                values = tuple(
                    Value(str(text), int(rows), bool(is_listed))
                    for rank, ((text, rows), is_listed) in enumerate(marked)
                    if is_listed or rank < _MOST_VALUES
                )
                key = key_for(f"{section}.{verb}", column)
                reason = draft.entries.get(key, DraftedKey("")).reason
                yield Filter(key, verb, table.name(column), values, reason)

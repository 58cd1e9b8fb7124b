"""Rows that a case lets in, though their words say that they are no mains, or no breaks."""

from collections.abc import Iterator

from pipeplan.case.sections.tables import TableFile
from pipeplan.language import tr, tr_n
from pipeplan.reading.tables.status import (
    RuledOut,
    not_breaks,
    not_mains,
    unclear_kinds,
    undecoded_statuses,
)
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.assets import Asset, asset_in_sentence
from pipeplan.reading.values.cells import among
from pipeplan.remarks import Remarks

_SHOWN = 6


def stray_pipes(kept: Table, section: TableFile) -> Remarks:
    alerts = [
        tr_n(
            '{n:,} of {total:,} rows of {file} is planned as a main, though its "{column}" is '
            "{values}. List those values in pipes.drop, or in pipes.keep if they belong.",
            '{n:,} of {total:,} rows of {file} are planned as mains, though their "{column}" is '
            "{values}. List those values in pipes.drop, or in pipes.keep if they belong.",
            rows,
            total=len(kept),
            file=kept.path.name,
            column=column,
            values=values,
        )
        for column, values, rows in _undecided(kept, section, not_mains(kept))
    ]
    notes = [
        tr_n(
            "{n:,} row of {file} is taken as in service, though pipeplan cannot decode its "
            '"{column}": {values}. List those values in pipes.drop, or in pipes.keep if they '
            "belong.",
            "{n:,} rows of {file} are taken as in service, though pipeplan cannot decode their "
            '"{column}": {values}. List those values in pipes.drop, or in pipes.keep if they '
            "belong.",
            rows,
            file=kept.path.name,
            column=column,
            values=values,
        )
        for column, values, rows in _undecided(kept, section, undecoded_statuses(kept))
    ]
    return Remarks.of(notes, alerts=alerts)


def stray_failures(whole: Table, kept: Table, section: TableFile) -> Remarks:
    """Also the reverse: a new wording of a main break, which `keep` does not list."""
    alerts = [
        tr_n(
            '{n:,} of {total:,} rows of {file} counts as a main break, though its "{column}" is '
            "{values}, so forecasts may be too high. List those values in failures.drop, or in "
            "failures.keep if they are main breaks.",
            '{n:,} of {total:,} rows of {file} count as main breaks, though their "{column}" is '
            "{values}, so forecasts may be too high. List those values in failures.drop, or in "
            "failures.keep if they are main breaks.",
            rows,
            total=len(kept),
            file=kept.path.name,
            column=column,
            values=values,
        )
        for column, values, rows in _undecided(kept, section, not_breaks(kept))
    ]
    notes = [
        tr_n(
            '{n:,} row of {file} whose "{column}" is {values} counts as a main break. List those '
            "values in failures.drop if they are not, or in failures.keep if they are.",
            '{n:,} rows of {file} whose "{column}" is {values} count as main breaks. List those '
            "values in failures.drop if they are not, or in failures.keep if they are.",
            rows,
            file=kept.path.name,
            column=column,
            values=values,
        )
        for column, values, rows in _undecided(kept, section, unclear_kinds(kept))
    ]
    for column, wanted in section.keep.items():
        text = whole.text(column)
        left = text[~among(text, wanted)].value_counts().head(100)
        if lost := [value for value in left.index if asset_in_sentence(value) == Asset.MAIN]:
            notes.append(
                tr_n(
                    'failures.keep leaves out {n:,} row whose "{column}" is {values}. If they are '
                    "main breaks, add those values to it.",
                    'failures.keep leaves out {n:,} rows whose "{column}" is {values}. If they '
                    "are main breaks, add those values to it.",
                    left[lost].sum(),
                    column=column,
                    values=_quoted(lost),
                )
            )
    return Remarks.of(notes, alerts=alerts)


def _undecided(table: Table, section: TableFile, found: RuledOut) -> Iterator[tuple[str, str, int]]:
    """A column in `keep` has been looked at, as has one in `drop` with an empty list."""
    decided = [*section.keep, *(column for column, values in section.drop.items() if not values)]
    for column, values in found.items():
        if column not in map(table.name, decided):
            yield column, _quoted(values), int(table.cells[column].isin(values).sum())


def _quoted(values: list[str]) -> str:
    shown = ", ".join(tr('"{value}"', value=value[:40]) for value in values[:_SHOWN])
    return shown + ", ..." * (len(values) > _SHOWN)

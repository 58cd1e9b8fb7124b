"""Rows that a case lets in, though their words say that they are no mains, or no breaks."""

from collections.abc import Iterator

from pipeplan.case.tables import TableFile
from pipeplan.reading.tables.status import RuledOut, not_breaks, not_mains, unclear_kinds
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.assets import Asset, asset_in_sentence
from pipeplan.reading.values.cells import among
from pipeplan.remarks import Remarks

_SHOWN = 6


def stray_pipes(kept: Table, section: TableFile) -> Remarks:
    alerts = [
        f"{rows:,} of {len(kept):,} rows of {kept.path.name} are planned as mains, though their "
        f'"{column}" is {values}. List those values in pipes.drop, or in pipes.keep if they belong.'
        for column, values, rows in _undecided(kept, section, not_mains(kept))
    ]
    return Remarks.of(alerts=alerts)


def stray_failures(whole: Table, kept: Table, section: TableFile) -> Remarks:
    """Also the reverse: a new wording of a main break, which `keep` does not list."""
    alerts = [
        f"{rows:,} of {len(kept):,} rows of {kept.path.name} count as main breaks, though their "
        f'"{column}" is {values}, so forecasts may be too high. List those values in '
        "failures.drop, or in failures.keep if they are main breaks."
        for column, values, rows in _undecided(kept, section, not_breaks(kept))
    ]
    notes = [
        f'{rows:,} rows of {kept.path.name} whose "{column}" is {values} count as main breaks. '
        "List those values in failures.drop if they are not, or in failures.keep if they are."
        for column, values, rows in _undecided(kept, section, unclear_kinds(kept))
    ]
    for column, wanted in section.keep.items():
        text = whole.text(column)
        left = text[~among(text, wanted)].value_counts().head(100)
        if lost := [value for value in left.index if asset_in_sentence(value) == Asset.MAIN]:
            notes.append(
                f'failures.keep leaves out {left[lost].sum():,} rows whose "{column}" is '
                f"{_quoted(lost)}. If they are main breaks, add those values to it."
            )
    return Remarks.of(notes, alerts=alerts)


def _undecided(table: Table, section: TableFile, found: RuledOut) -> Iterator[tuple[str, str, int]]:
    """A column in `keep` has been looked at, as has one in `drop` with an empty list."""
    decided = [*section.keep, *(column for column, values in section.drop.items() if not values)]
    for column, values in found.items():
        if column not in map(table.name, decided):
            yield column, _quoted(values), int(table.cells[column].isin(values).sum())


def _quoted(values: list[str]) -> str:
    shown = ", ".join(f'"{value[:40]}"' for value in values[:_SHOWN])
    return shown + ", ..." * (len(values) > _SHOWN)

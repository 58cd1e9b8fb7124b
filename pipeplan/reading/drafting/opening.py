"""Which sheets hold the pipes or the log, and what each sheet calls its columns."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from pipeplan.case.sections.tables import Dialect
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.drafting.draft import GUESS, Draft, key_for
from pipeplan.reading.drafting.names import FAILURE_COLUMNS, named_like
from pipeplan.reading.tables.faults import Faults
from pipeplan.reading.tables.files.formats import open_sheets
from pipeplan.reading.tables.sheets import SheetError, expand, series_of
from pipeplan.reading.tables.table import Table, as_table, read_table
from pipeplan.reading.values.assets import Asset, asset_in_label
from pipeplan.reading.values.words import fold

Merit = Callable[[Table], float]


def open_table(draft: Draft, section: str, paths: Sequence[Path], merit: Merit) -> Table:
    """Of several sheets, those with most `merit`. Bad cells are read as empty."""
    dialect: Dialect = getattr(draft, section)
    files = expand(paths) if dialect.is_log else paths
    try:
        table = read_table(files, dialect)
    except SheetError:
        offered = [dict(_merits(path, dialect, merit)) for path in files]
        names = list(dict.fromkeys(name for merits in offered for name in merits if name))
        draft.sheets[section] = names
        chosen = [name for merits in offered for name in _best(merits, dialect) if name]
        chosen = list(dict.fromkeys(chosen))
        if not chosen or (len(chosen) > 1 and not dialect.is_log):
            raise
        reason = tr("by the columns, of {sheets}", sheets=", ".join(names))
        draft.set(f"{section}.sheet", chosen if chosen[1:] else chosen[0], GUESS, reason)
        table = read_table(files, getattr(draft, section))
    if dialect.is_log and _draft_aliases(draft, table):
        table = read_table(files, draft.failures)
    if not len(table):
        raise InputError(
            tr("{file} has no row below its header. Export it again.", file=files[0].name)
        )
    draft.tables[section] = table = replace(table, faults=Faults())
    return table


def _merits(path: Path, dialect: Dialect, merit: Merit) -> Iterator[tuple[str, float]]:
    """A sheet that is no table has none. One named for services or valves has the least."""
    plain = dialect.model_copy(update={"missing": {}})
    with open_sheets(path, plain) as sheets:
        for sheet in (sheet for sheet in sheets if sheet.is_likely()):
            try:
                own = merit(as_table([path], sheet.read(), plain))
            except InputError:
                own = 0
            yield sheet.name, min(own, 0.5) if asset_in_label(sheet.name) == Asset.OTHER else own


def _best(merits: dict[str, float], dialect: Dialect) -> list[str]:
    """With a log's best sheets go their other years, so that a faulty one is not passed over."""
    best = [name for name in merits if merits[name] == max(merits.values()) > 0]
    series = {series_of(name) for name in best} - {"sheet", "feuil"} if dialect.is_log else set()
    return [name for name in merits if name in best or series_of(name) in series]


def _draft_aliases(draft: Draft, table: Table) -> bool:
    """Columns that are named for one thing, and never share a sheet. Returns whether any are."""
    if any(key.startswith("failures.aliases") for key in draft.given):
        return False
    found = False
    for role, patterns in FAILURE_COLUMNS.items():
        given = fold(str(draft.given.get(f"failures.columns.{role}", "")))
        fits = [name for name in table.cells if given and fold(name) == given]
        lacking, names = set(table.parts), []
        for name in dict.fromkeys([*fits, *named_like(patterns, table.cells)]):
            if (having := {part for part in table.parts if name not in part.lacks}) <= lacking:
                lacking -= having
                names.append(name)
        if names[1:]:
            reason = tr("other sheets or files seem to call it so")
            draft.set(key_for("failures.aliases", names[0]), names[1:], GUESS, reason)
            found = True
    return found

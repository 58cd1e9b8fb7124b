"""Which sheets of which files make a table."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from pipeplan.case.sections.tables import Dialect
from pipeplan.errors import InputError, suggest
from pipeplan.frame_path import FramePath
from pipeplan.language import tr
from pipeplan.reading.tables.files.archive import PARTS, TABLE_SUFFIXES
from pipeplan.reading.tables.files.formats import open_sheets
from pipeplan.reading.tables.files.grid import Grid, Part, Sheet
from pipeplan.reading.tables.files.layers.geodatabase import geodatabase_files, is_geodatabase
from pipeplan.reading.values.dates import month_number
from pipeplan.reading.values.words import fold, words


class SheetError(InputError):
    """The file holds several tables, and the case names none."""


def expand(paths: Sequence[Path]) -> list[Path]:
    """A folder stands for its tables, and a name with * or ? for the files that fit it."""
    found = []
    for path in paths:
        if path.is_dir() and not isinstance(path, FramePath) and not is_geodatabase(path):
            fits = [file for file in path.iterdir() if file.suffix.lower() in TABLE_SUFFIXES]
        elif re.search(r"[*?]", path.name) and path.parent.is_dir():
            fits = [file for file in path.parent.iterdir() if _fits(file.name, path.name)]
        else:
            found.append(path)
            continue
        if not (fits := [file for file in fits if not file.name.startswith((".", "~$"))]):
            raise InputError(
                tr("{path}: there is no such table. Paths start from the case file.", path=path)
            )
        found += sorted(fits)
    return list(dict.fromkeys(found))


def files_behind(path: Path) -> list[Path]:
    """Every file that reading `path` may open, if it is there: a Shapefile has several parts, and
    a database that is still open keeps its latest edits beside it.
    """
    found = [path]
    if isinstance(path, FramePath):
        return found
    with suppress(InputError, OSError, ValueError):
        if is_geodatabase(path):
            return geodatabase_files(path)
        found = expand(found)
        for file in list(found):
            found.append(Path(f"{file}-wal"))
            for suffixes in ((main, *others) for main, others in PARTS.items()):
                if file.suffix.lower() in suffixes:
                    alike = (
                        o for o in file.parent.iterdir() if o.stem.lower() == file.stem.lower()
                    )
                    found += sorted(o for o in alike if o.suffix.lower() in suffixes)
    return found


def read_sheets(paths: Sequence[Path], dialect: Dialect) -> Iterator[Grid]:
    """The chosen sheets of each file."""
    for path in paths:
        with open_sheets(path, dialect) as sheets:
            chosen = _chosen(path, sheets, dialect, lenient=len(paths) > 1)
            notes = _notes(path, [s.name for s in sheets], [s.name for s in chosen], dialect)
            for sheet in chosen:
                grid = _read(path, sheet, named=len(chosen) > 1)
                yield replace(grid, notes=[*grid.notes, *notes])


def _read(path: Path, sheet: Sheet, *, named: bool) -> Grid:
    """With `named`, its messages and issues name the sheet."""
    name = sheet.name if named else ""
    try:
        grid = sheet.read()
    except InputError as error:
        place = Part(path.name, name).label
        raise InputError(*(text.replace(path.name, place, 1) for text in error.problems)) from None
    issues = [issue._replace(sheet=name) for issue in grid.issues]
    return replace(grid, issues=issues, parts=(Part(path.name, name),))


def series_of(name: str) -> str:
    """The same for the names of sheets that differ only by a year, a month or a number."""
    return "".join(word for word in words(re.sub(r"\d", " ", name)) if not _is_month(word))


def _is_month(word: str) -> bool:
    return len(word) > 2 and month_number(word) > 0


def _chosen(path: Path, sheets: list[Sheet], dialect: Dialect, *, lenient: bool) -> list[Sheet]:
    """If `lenient`, the file need have only some of the sheets that the case names."""
    key, names = dialect.key("sheet"), [sheet.name for sheet in sheets]
    if names == [""]:
        return sheets
    if dialect.sheets:
        found = {wanted: _named(names, wanted) for wanted in dialect.sheets}
        absent = [wanted for wanted, same in found.items() if not same]
        if absent and not (lenient and any(found.values())):
            hint = suggest(absent[0], names)
            raise InputError(
                tr(
                    '{file} has no sheet or layer "{sheet}" ({key}). {hint}',
                    file=path.name,
                    sheet=absent[0],
                    key=key,
                    hint=hint,
                )
            )
        return [sheet for sheet in sheets if any(sheet.name in same for same in found.values())]
    likely = [sheet for sheet in sheets if sheet.is_likely()]
    if not likely:
        raise InputError(
            tr("{file} is empty. It needs a row that names the columns.", file=path.name)
        )
    if len(likely) == 1 or (dialect.is_log and len({series_of(s.name) for s in likely}) == 1):
        return likely
    raise SheetError(
        tr(
            "{file} holds several tables: {sheets}. Name one in {key}, or a list of those to be "
            "stacked.",
            file=path.name,
            sheets=", ".join(sheet.name for sheet in likely),
            key=key,
        )
    )


def _named(names: list[str], wanted: str) -> list[str]:
    if wanted not in names and re.search(r"[*?]", wanted):
        return [name for name in names if _fits(name, wanted)]
    return [wanted] if wanted in names else [n for n in names if fold(n) == fold(wanted)][:1]


def _fits(name: str, pattern: str) -> bool:
    return fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]"))


def _notes(path: Path, names: list[str], chosen: list[str], dialect: Dialect) -> list[str]:
    key, notes = dialect.key("sheet"), []
    if not dialect.sheets and len(chosen) > 1:
        notes.append(
            tr(
                "{file}: {count} sheets are stacked: {sheets}.",
                file=path.name,
                count=len(chosen),
                sheets=", ".join(chosen),
            )
        )
    elif not dialect.sheets and len(set(names) - {"layer_styles"}) > 1:
        notes.append(
            tr(
                '{file}: sheet "{sheet}" is read. For another, set {key}.',
                file=path.name,
                sheet=chosen[0],
                key=key,
            )
        )
    series = {series_of(name) for name in chosen} - {"sheet", "feuil", "tabelle"}
    left = [name for name in names if name not in chosen and series_of(name) in series]
    if left and dialect.is_log:
        notes.append(
            tr(
                "{file} has further sheets that are not read: {sheets}. If they hold failures, "
                "list them in {key}.",
                file=path.name,
                sheets=", ".join(left),
                key=key,
            )
        )
    return notes

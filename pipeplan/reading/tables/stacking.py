"""Several sheets or files as one table."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

from pipeplan.case.sections.tables import Dialect
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.files import limits
from pipeplan.reading.tables.files.grid import PART_ROWS, Grid
from pipeplan.reading.values.dates import ParsedDates
from pipeplan.reading.values.numbers import Numbers
from pipeplan.reading.values.swapped import find_swap
from pipeplan.reading.values.words import fold
from pipeplan.remarks import DataIssue
from survival.arrays import Bools

Parsed = TypeVar("Parsed", ParsedDates, Numbers)


def stack(path: Path, each: Iterable[Grid], dialect: Dialect) -> Grid:
    """Columns are matched by name, and are empty in a part that lacks them."""
    grids: list[Grid] = []
    for grid in each:
        grids.append(grid)
        limits.check_shape(path, sum(len(one.cells) for one in grids), grid.cells.shape[1])
    if len(grids) == 1 and not dialect.aliases:
        return grids[0]
    grids = list(_renamed(grids, dialect.aliases))
    names = list(dict.fromkeys(name for grid in grids for name in grid.cells))
    limits.check_shape(path, sum(len(grid.cells) for grid in grids), len(names))
    if len(systems := {grid.crs for grid in grids} - {None}) > 1 and not dialect.crs:
        raise InputError(
            tr(
                "The layers stacked with {file} are in different reference systems. Export them "
                "all in the same one.",
                file=path.name,
            )
        )
    cells = pd.concat(
        grid.cells.reindex(columns=names, fill_value="").set_axis(grid.cells.index + n * PART_ROWS)
        for n, grid in enumerate(grids)
    ).astype(object)
    shapes = [np.full(len(g.cells), None) if g.shapes is None else g.shapes for g in grids]
    stacked = Grid(
        cells,
        issues=[issue for grid in grids for issue in grid.issues],
        notes=[note for grid in grids for note in grid.notes],
        typed=frozenset().union(*(grid.typed for grid in grids)),
        separator=grids[0].separator if len({grid.separator for grid in grids}) == 1 else "",
        shapes=None if all(grid.shapes is None for grid in grids) else np.concatenate(shapes),
        crs=next(iter(systems), None),
        companions=[file for grid in grids for file in grid.companions],
        shortens_names=any(grid.shortens_names for grid in grids),
        alerts=[alert for grid in grids for alert in grid.alerts],
        captions=tuple(caption for grid in grids for caption in grid.captions),
        from_1904=tuple(number for number, grid in enumerate(grids) if grid.from_1904),
        parts=tuple(
            grid.parts[0]._replace(lacks=frozenset(names) - set(grid.cells)) for grid in grids
        ),
    )
    return _without_repeats(stacked)


def _renamed(grids: list[Grid], aliases: Mapping[str, Sequence[str]]) -> Iterable[Grid]:
    """Each column under its first spelling, or under the name of which it is an alias."""
    spelling = {fold(one): name for name, others in aliases.items() for one in (name, *others)}
    for grid in grids:
        new: dict[str, str] = {}
        for name in sorted(grid.cells, key=lambda name: name not in aliases):
            usual = spelling.setdefault(fold(name) or name, name)
            new[name] = name if usual in new.values() or usual in set(grid.cells) else usual
        typed = frozenset(new.get(name, name) for name in grid.typed)
        yield replace(grid, cells=grid.cells.rename(columns=new), typed=typed)


def _without_repeats(grid: Grid) -> Grid:
    """Exports that overlap hold the same rows."""
    part, row = np.divmod(grid.cells.index.to_numpy(), PART_ROWS)
    same = grid.cells.groupby(list(grid.cells), sort=False).ngroup().to_numpy()
    if grid.shapes is not None:
        import shapely

        same = same * (len(same) + 1) + pd.factorize(shapely.to_wkb(grid.shapes))[0] + 1
    again = part > pd.Series(part).groupby(same).transform("min").to_numpy()
    issues = [
        DataIssue(file, number, "", tr("also in an earlier sheet or file"), tr("skipped"), sheet)
        for (file, sheet, _), number in zip(
            (grid.parts[n] for n in part[again]), row[again].tolist(), strict=True
        )
    ]
    shapes = None if grid.shapes is None else grid.shapes[~again]
    return replace(grid, cells=grid.cells[~again], shapes=shapes, issues=[*grid.issues, *issues])


def _part_masks(text: pd.Series) -> list[Bools]:
    """None but for a column of several parts."""
    part = text.index.to_numpy() // PART_ROWS
    return [part == n for n in np.unique(part)] if part.any() else []


def by_part(parse: Callable[[pd.Series], Parsed], text: pd.Series) -> Parsed:
    """As one column; or a part at a time, if they differ in their date order or decimal mark."""
    whole = parse(text)
    masks = _part_masks(text) if whole.bad.any() else []
    own = [parse(text[rows]) for rows in masks]
    if own and sum(part.bad.sum() for part in own) < whole.bad.sum():
        for rows, part in zip(masks, own, strict=True):
            for array in fields(whole):
                getattr(whole, array.name)[rows] = getattr(part, array.name)
    return whole


def swapped_rows(text: pd.Series, found: ParsedDates, *, evident: bool) -> Bools:
    """The dates whose day and month seem swapped, in the whole column or in single parts."""
    swapped = np.zeros(len(text), dtype=bool)
    for rows in (~swapped, *_part_masks(text)):
        part = ParsedDates(*(getattr(found, array.name)[rows] for array in fields(found)))
        if (swap := find_swap(text[rows], part)) and (swap.is_evident or not evident):
            swapped[rows] |= swap.rows
    return swapped

"""Which rows of a later export are old pipes under new ids.

Both tables are indexed by position, and have `id`, `year` of laying and `metres`: what a row of the
older export has lost since, or a row of the later one has gained. `line` is in metres, or None.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

_SAME_TRACE = 1.5  # metres between two drawings of one pipe
_MOST_PIECES, _LARGEST_POOL = 4, 16
_ALIKE = ("year", "material", "diameter")


@dataclass(frozen=True)
class SuccessorPipes:
    """The metres of one old pipe that live on, by row of the later export."""

    metres: dict[int, float]
    sure: bool = True


def find_successors(
    lost: pd.DataFrame, gained: pd.DataFrame
) -> tuple[dict[int, SuccessorPipes], set[int]]:
    """By row of `lost`; and the rows with no successor although a like pipe is now beside them."""
    found, doubtful = _along_lines(lost, gained), set[int]()
    taken = {row for successors in found.values() for row in successors.metres}
    both = pd.concat({True: lost.drop(index=[*found]), False: gained.drop(index=[*taken])})
    both = both.rename_axis(["is_lost", "row"]).reset_index().sort_values("id", ignore_index=True)
    is_lost, row, metres = (both[name].to_numpy() for name in ("is_lost", "row", "metres"))
    is_drawn = both["line"].notna().to_numpy()
    for place in _places(both):
        left = ~np.where(is_lost, np.isin(row, [*found]), np.isin(row, [*taken]))
        keys = both.filter(_ALIKE).assign(place="any" if place is None else place)
        keys = keys[left & (keys["place"] != "")]
        number = keys.groupby([*keys], dropna=False).ngroup()
        for members in number.groupby(number).indices.values():
            group = keys.index.to_numpy()[members]
            old, new = group[is_lost[group]], group[~is_lost[group]]
            if is_drawn[new].all():  # the lines have already said no
                old = old[~is_drawn[old]]
            if len(old) and len(new):
                pools = (
                    dict(zip(row[one].tolist(), metres[one], strict=True)) for one in (old, new)
                )
                matched = _by_length(*pools, located=place is not None)
                used = {
                    successor for successors in matched.values() for successor in successors.metres
                }
                found |= matched
                taken |= used
                if place is not None and len(used) < len(new):
                    doubtful.update(row[old].tolist())
    return found, doubtful - found.keys()


def shared_metres(old: pd.Series, new: pd.Series, within: float) -> pd.DataFrame:
    """`old`, `new` and `metres` for the lines that run together for half of the shorter."""
    strips, lines = shapely.buffer(old.to_numpy(), within, cap_style="flat"), new.to_numpy()
    first, second = shapely.STRtree(lines).query(strips, "intersects")
    metres = shapely.length(shapely.intersection(strips[first], lines[second]))
    own, other = shapely.length(old.to_numpy()[first]), shapely.length(lines[second])
    shorter = np.minimum(own, other)
    along = (metres >= shorter / 2) & ((metres > 2.5 * within) | (abs(own - other) < shorter / 10))
    along |= shapely.covers(shapely.buffer(old.to_numpy()[first], within / 10), lines[second])
    pairs = {"old": old.index[first], "new": new.index[second], "metres": metres}
    return pd.DataFrame(pairs)[along]


def _along_lines(lost: pd.DataFrame, gained: pd.DataFrame) -> dict[int, SuccessorPipes]:
    """An successor lies on the old line, and does not differ in both its year and its material."""
    found: dict[int, SuccessorPipes] = {}
    pairs = shared_metres(lost["line"], gained["line"], _SAME_TRACE)
    olds, news = lost.to_dict("index"), gained.to_dict("index")
    for old, new, metres in pairs.itertuples(index=False):
        before, after = olds[old], news[new]
        if before["year"] == after["year"] or (
            before.get("material") == after.get("material") and not after["is_recent"]
        ):
            share = metres / before["line"].length * before["length"]
            found.setdefault(old, SuccessorPipes({})).metres[new] = min(share, after["metres"])
    return found


def id_stems(ids: pd.Series) -> pd.Series:
    """Less the ending that a piece of a split pipe is given, as in 120-1 or 120a."""
    return ids.str.replace(r"([-_./ ]\w{1,2}|(?<=\d)[A-Za-z])$", "", regex=True)


def _places(both: pd.DataFrame) -> Iterator[pd.Series | None]:
    """Ways to tell that rows are near each other, the surest first. None is anywhere."""
    yield id_stems(both["id"]).mask(both["is_lost"], both["id"])
    if {"from_node", "to_node"} <= set(both):
        nodes = both[["from_node", "to_node"]].to_numpy()
        ends, names = pd.factorize(nodes.ravel())
        named = (nodes != "").all(axis=1)
        first, second = ends.reshape(-1, 2).T
        graph = coo_array((np.ones(named.sum()), (first[named], second[named])), (len(names),) * 2)
        component = connected_components(graph, directed=False)[1][first]
        yield pd.Series(component, both.index).astype(str).where(named, "")
    yield from (both[name] for name in ("worksite", "street", "zone") if name in both)
    yield None


def _by_length(
    old: dict[int, float], new: dict[int, float], *, located: bool
) -> dict[int, SuccessorPipes]:
    """Among like pipes: one for one, one for several or several for one, the closest sums first."""
    options: list[tuple[float, tuple[int, ...], tuple[int, ...]]]
    options = [(error, (one,), parts) for one, parts, error in _sums(old, new, 1)]
    options += [(error, parts, (one,)) for one, parts, error in _sums(new, old, 2)]
    options.sort(key=lambda option: (option[0], len(option[1]) + len(option[2])))
    ties = Counter((error, before) for error, before, _ in options)
    old, new = dict(old), dict(new)
    found: dict[int, SuccessorPipes] = {}
    for error, before, after in options:
        if old.keys() >= set(before) and new.keys() >= set(after):
            found |= _share(old, new, before, after, sure=ties[error, before] == 1)
    if located and old and new and _close(sum(old.values()), sum(new.values())):
        found |= _share(old, new, tuple(old), tuple(new), sure=False)
    return found


def _sums(
    wholes: dict[int, float], parts: dict[int, float], fewest: int
) -> Iterator[tuple[int, tuple[int, ...], float]]:
    """In a large pool some sum fits anything, so only single rows are tried."""
    most = _MOST_PIECES if len(parts) <= _LARGEST_POOL else 1
    sets = [rows for size in range(fewest, most + 1) for rows in combinations(parts, size)]
    sums = np.array([sum(parts[row] for row in rows) for rows in sets])
    for whole, metres in wholes.items():
        for at in np.flatnonzero(_close(metres, sums)):
            yield whole, sets[at], round(abs(sums[at] - metres), 2)


def _close(metres: float, others: float | np.ndarray) -> np.ndarray:
    return np.asarray(abs(others - metres) <= 0.05 + 0.01 * metres)


def _share(
    old: dict[int, float],
    new: dict[int, float],
    before: tuple[int, ...],
    after: tuple[int, ...],
    *,
    sure: bool,
) -> dict[int, SuccessorPipes]:
    """Takes the rows out of `old` and `new`."""
    pieces = {row: new.pop(row) for row in after}
    scales = {row: old.pop(row) / sum(pieces.values()) for row in before}
    return {
        row: SuccessorPipes(
            {successor: metres * scale for successor, metres in pieces.items()}, sure
        )
        for row, scale in scales.items()
    }

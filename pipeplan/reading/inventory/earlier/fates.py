"""What became of each pipe of one export by the next."""

from collections import Counter
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np
import pandas as pd

from pipeplan.reading.inventory.earlier.successors import find_successors, shared_metres
from pipeplan.reading.values.words import fold, match_ids
from survival.arrays import Bools, Ints

NEVER = np.datetime64("NaT", "D")
_LAG = 3  # years that works may take to reach the inventory
_SAME_STREET = 10.0  # metres from a pipe to the one laid in its stead
_COMPARED = ("material", "diameter", "worksite", "street", "zone", "from_node", "to_node")


class FateKind(Enum):
    REMOVED = auto()
    RELAID = auto()  # under the same id
    RENUMBERED = auto()
    SPLIT = auto()
    MERGED = auto()
    SHORTENED = auto()


@dataclass(frozen=True)
class Fate:
    """successors: the metres that live on, by id in the later export.
    removed: the metres that do not; `on` is the day, where the pipe laid in their stead gives it.
    """

    change: FateKind
    successors: dict[str, float] = field(default_factory=dict)
    removed: float = 0.0
    on: np.datetime64 = NEVER
    sure: bool = True


def trace_fates(old: pd.DataFrame, new: pd.DataFrame, exported: np.datetime64) -> dict[int, Fate]:
    """By position in `old`, for the pipes that changed. Each table has its `line`, or None."""
    old, new = _comparable(old, new), _comparable(new, old)
    new["is_recent"] = new["year"] >= pd.Timestamp(exported).year - _LAG
    same = match_ids(new["id"], old["id"])
    relaid = _relaid(old, new, same, exported)
    kept = (same >= 0) & ~relaid
    is_successor_too = np.isin(np.arange(len(new)), same[kept])

    growth = np.where(kept, new["length"].to_numpy()[same] - old["length"], 0)
    growth[~(abs(growth) > np.maximum(1, 0.02 * old["length"]))] = 0
    old["metres"] = np.where(kept, -growth, old["length"])
    new["metres"] = new["length"].mask(is_successor_too | (new["laid"] > exported), 0)
    new.loc[same[kept], "metres"] = growth[kept]
    new.loc[same[relaid], "metres"] = 0
    lost = old[old["metres"] > 0]
    found, doubtful = find_successors(lost, new[new["metres"] > 0])
    shared = Counter(row for successors in found.values() for row in successors.metres)
    dates = _laid_instead(lost, new[~is_successor_too & (new["laid"] > exported)])

    fates, ids = {}, new["id"].tolist()
    for row, length, missing in lost[["length", "metres"]].itertuples(name=None):
        pieces = found[row].metres if row in found else {}
        successors = {ids[successor]: metres for successor, metres in pieces.items()}
        sure = found[row].sure if row in found else row not in doubtful
        rest = missing - sum(pieces.values())
        rest = rest if not successors or rest > max(5, length / 10) else 0
        if kept[row]:
            change = FateKind.SPLIT if successors else FateKind.SHORTENED
            fates[row] = Fate(change, {ids[same[row]]: length - missing, **successors}, sure=sure)
        elif relaid[row]:
            fates[row] = Fate(FateKind.RELAID, successors, rest, new["laid"].to_numpy()[same[row]])
        else:
            change = FateKind.RENUMBERED if successors else FateKind.REMOVED
            if len(successors) > 1 or (successors and rest):
                change = FateKind.SPLIT
            elif any(shared[successor] > 1 or is_successor_too[successor] for successor in pieces):
                change = FateKind.MERGED
            fates[row] = Fate(change, successors, rest, dates.get(row, NEVER), sure)
    return fates


def strangers(old: pd.DataFrame, new: pd.DataFrame) -> tuple[int, int]:
    """How many ids the two share, and how many of those have another length and laying year."""
    same = match_ids(new["id"], old["id"])
    before, after = old[same >= 0].reset_index(), new.iloc[same[same >= 0]].reset_index()
    redated = abs(before["laid"].dt.year - after["laid"].dt.year) > 0
    resized = abs(before["length"] - after["length"]) > 0.05 * before["length"]
    return len(before), int((redated & resized).sum())


def _comparable(pipes: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """With the columns that both exports have."""
    names = [name for name in _COMPARED if name in pipes and name in other]
    table = pipes[["id", "laid", "length", "line", *names]].reset_index(drop=True)
    table["laid"] = table["laid"].where(table["laid"].dt.year.between(1800, 2200))
    for name in table.columns.intersection(["material", "street"]):
        table[name] = table[name].map({text: fold(text) for text in table[name].unique()})
    if "diameter" in table:
        table["diameter"] = table["diameter"].round()
    return table.assign(year=table["laid"].dt.year)


def _relaid(old: pd.DataFrame, new: pd.DataFrame, same: Ints, exported: np.datetime64) -> Bools:
    """A laying date that moves within the past is a correction; one that moves to now is works."""
    later = new.iloc[same].reset_index(drop=True)
    since = (later["laid"] > exported) & ~(old["year"] >= pd.Timestamp(exported).year - _LAG)
    leapt = later["is_recent"] & (later["year"] - old["year"] > 3 * _LAG)
    return (same >= 0) & (since | leapt).to_numpy()


def _laid_instead(lost: pd.DataFrame, fresh: pd.DataFrame) -> dict[int, np.datetime64]:
    """When a new pipe was laid along each one; or at its worksite, if all there share a year."""
    dates = pd.Series(pd.NaT, lost.index, dtype=fresh["laid"].dtype)
    if "worksite" in lost and len(fresh):
        works = fresh[fresh["worksite"] != ""].groupby("worksite")
        single = works["laid"].min()[works["year"].nunique() == 1]
        dates[:] = single.reindex(lost["worksite"]).to_numpy()
    pairs = shared_metres(lost["line"], fresh["line"], _SAME_STREET)
    longest = pairs.sort_values(["metres", "new"]).drop_duplicates("old", keep="last")
    dates[longest["old"]] = fresh["laid"][longest["new"]].to_numpy()
    return dict(zip(dates.index, dates.to_numpy(), strict=True))

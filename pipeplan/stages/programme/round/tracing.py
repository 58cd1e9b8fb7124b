"""What became of the last plan's pipes in today's inventory, through splits and new ids."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.reading.inventory import Inventory
from pipeplan.reading.inventory.earlier.fates import Fate, FateKind, trace_fates
from pipeplan.reading.inventory.earlier.successors import id_stems
from pipeplan.reading.programme.issued import IssuedPlan
from pipeplan.reading.values.words import match_ids

_PLACES = ("worksite", "street")
_MOSTLY = 0.9  # of the metres lost at a place, for its new pipes to account for them


class Trace(NamedTuple):
    """successors: the metres of the old pipe still in the ground, by today's id.
    removed: the metres that are not.
    replaced: whether the inventory shows works there, and `year` when, or NaN.
    sure: false where a like pipe lies there, which may be the old one under another id.
    """

    successors: dict[str, float]
    removed: float = 0.0
    replaced: bool = False
    year: float = np.nan
    sure: bool = True


def laying_years(pipes: pd.DataFrame) -> pd.Series:
    """NaN where the inventory does not know it."""
    return pipes["laid"].dt.year.mask(pipes["laid_imputed"])


def trace_pipes(issued: IssuedPlan, inventory: Inventory) -> dict[str, Trace]:
    """By old id, for the pipes that changed: all of them for a folder, else those of its works."""
    today = inventory.active
    today = today.assign(laid=today["laid"].mask(today["laid_imputed"]), line=None)
    today["stem"] = id_stems(today["id"])
    is_fresh = today["laid"].dt.year >= issued.start
    old = _old_pipes(issued, today, is_fresh)
    if old.empty:
        return {}
    new = today if issued.pipes is not None else today[_may_succeed(old, today, is_fresh)]
    if new.empty:
        fates = {
            row: Fate(FateKind.REMOVED, {}, metres) for row, metres in enumerate(old["length"])
        }
    else:
        fates = trace_fates(old, new, np.datetime64(f"{issued.start - 1:04d}-12-31"))
    fresh, pipes = today[is_fresh], inventory.pipes
    laid_at = {
        column: fresh["laid"].dt.year.groupby(fresh[column]).max().drop("", errors="ignore")
        for column in ("id", "stem", *_PLACES)
        if column in fresh
    }
    removed_in = pipes["removed"].dt.year.groupby(pipes["id"]).max()
    traces = {}
    for row, fate in fates.items():
        pipe = old.iloc[row]
        years = [pd.Timestamp(fate.on).year, removed_in.get(pipe["id"], np.nan)]
        years += [at.get(pipe.get(name, pipe["id"]), np.nan) for name, at in laid_at.items()]
        year = next((one for one in years if pd.notna(one)), np.nan)
        lost = pipe["length"] - sum(fate.successors.values())
        is_cut = fate.change is FateKind.SHORTENED and lost > max(5, pipe["length"] / 10)
        removed = lost if is_cut else fate.removed
        replaced = bool(removed and pd.notna(year))
        traces[pipe["id"]] = Trace(fate.successors, removed, replaced, year, fate.sure)
    return traces


def _old_pipes(issued: IssuedPlan, today: pd.DataFrame, is_fresh: pd.Series) -> pd.DataFrame:
    """Where the file gives no length or year, they are those of the pipe's namesakes today."""
    old = issued.works if issued.pipes is None else issued.pipes
    year = old["laid"].where(old["laid"].between(1700, 2200))
    if "laid_imputed" in old:
        year = year.mask(old["laid_imputed"].str.lower().isin(["true", "vrai", "1"]))
    same = match_ids(today["id"], old["id"])
    pieces = today[~is_fresh & ~today["id"].isin(old["id"])].groupby("stem")
    year = year.fillna(old["id"].map(pieces["laid"].min().dt.year).where(same < 0))
    length = old["length"].fillna(pd.Series(today["length"].to_numpy()[same]).where(same >= 0))
    length = length.fillna(old["id"].map(pieces["length"].sum())).fillna(1.0)
    laid = pd.to_datetime(year.astype("Int64").astype(str), format="%Y", errors="coerce")
    known = [name for name in ("material", "zone", *_PLACES) if (old[name] != "").any()]
    known += ["diameter"] * bool(old["diameter"].notna().any())
    return old[["id", *known]].assign(laid=laid, length=length, line=None)


def _may_succeed(old: pd.DataFrame, today: pd.DataFrame, is_fresh: pd.Series) -> pd.Series:
    """A programme alone does not say which of today's rows are new. So a pipe's successors are
    sought only where it lay, and not where new pipes account for what has gone.
    """
    same = match_ids(today["id"], old["id"])
    kept = np.where(same >= 0, today["length"].to_numpy()[same], 0)
    lost = (old["length"] - kept).clip(lower=0)
    chosen = is_fresh | today.index.isin(same) | today["stem"].isin(old["id"])
    if place := next((name for name in _PLACES if name in old and name in today), None):
        laid = today["length"][is_fresh].groupby(today[place]).sum()
        missing = (lost.groupby(old[place]).sum() * _MOSTLY).sub(laid, fill_value=0)
        chosen |= today[place].isin(missing.index[missing > 0].difference([""]))
    return chosen

"""Treatments of unknown and estimated laying dates (Large and Tomasian, IV.2.1.2 and VI.1.2)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeplan.case.sections.outlook import Treatment
from pipeplan.stages.outlook.register import Register
from pipeplan.stages.outlook.window import Window
from survival.arrays import Bools, Floats, Ints
from survival.service_life.lives import Lives

_FEW_UNDATED = 0.05  # of removed length: what the report accepts for its short window


@dataclass(frozen=True)
class LifeSample:
    """The lives that curves are estimated from. Each is the register's pipe `rows`, and stands for
    `factor` pipes like it.
    """

    lives: Lives
    rows: Ints
    factor: Floats
    window: Window


def treatments(register: Register, window: Window | None) -> list[Treatment]:
    """Those that can differ on these records. With no window, only the ages in service matter."""
    names: list[Treatment] = []
    undated = np.isnan(register.laid)
    if undated.any():
        names += ["reweighted", "imputed"]
    if window and (undated.any() or register.estimated.any()):
        names += ["known"]
    if window and (undated & (register.removed <= window[1])).any():
        names += ["short_window"]
    if window and register.estimated.any():
        names += ["certain", "certain_in_service"]
    return names


def sample(
    register: Register, strata: np.ndarray, window: Window, treatment: Treatment
) -> LifeSample:
    if treatment == "short_window":
        window = _well_dated_years(register, window)
    removed, gone = register.removed, register.removed <= window[1]
    laid = _imputed(register, strata) if treatment == "imputed" else register.laid
    used = np.isfinite(laid)
    if treatment == "certain":
        used &= ~register.estimated
    elif treatment == "certain_in_service":
        used &= ~register.estimated | gone
    factor = np.ones(len(laid))
    if treatment == "reweighted":
        watched = ~(removed < window[0]) & ~(laid > window[1])
        for groups in ([gone, strata], [gone]):
            factor *= _to_whole(register.length * watched, factor * used, groups)
    lives, seen = Lives.seen(laid[used].astype(np.int64), removed[used], window)
    rows = np.flatnonzero(used)[seen]
    return LifeSample(lives, rows, factor[rows], window)


def laying_years(register: Register, strata: np.ndarray, treatment: Treatment) -> Ints:
    """By pipe in service. Unless imputed, undated length is spread over the years as dated is."""
    active = register.active
    years = _imputed(register, strata)[active]
    length, own, undated = register.length[active], strata[active], np.isnan(register.laid[active])
    for name in np.unique(own[undated]) if treatment != "imputed" else ():
        lacking, like = undated & (own == name), ~undated & (own == name)
        like = like if like.any() else ~undated
        if like.any():
            share = (np.cumsum(length[lacking]) - length[lacking] / 2) / length[lacking].sum()
            years[lacking] = np.quantile(
                years[like], share, weights=length[like], method="inverted_cdf"
            )
    return years.astype(np.int64)


def _imputed(register: Register, strata: np.ndarray) -> Floats:
    """The inventory's estimate, else the stratum's median year; never after the removal."""
    laid = pd.Series(register.imputed)
    typical = laid.groupby(strata).transform("median").fillna(laid.median())
    return np.fmin(laid.fillna(np.floor(typical)).to_numpy(), register.removed)


def _to_whole(length: Floats, counted: Floats, groups: list[np.ndarray | Bools]) -> Floats:
    """What brings each group's counted length up to its whole length."""
    sums = pd.DataFrame({"whole": length, "counted": length * counted}).groupby(groups)
    totals = sums.transform("sum")
    return (totals["whole"] / totals["counted"].where(totals["counted"] > 0)).fillna(1).to_numpy()


def _well_dated_years(register: Register, window: Window) -> Window:
    """The longest end of the window with few undated removals, from its first year on."""

    def undated(first: int, last: int) -> float:
        gone = (register.removed >= first) & (register.removed <= last)
        length = register.length[gone]
        return length @ np.isnan(register.laid[gone]) / length.sum() if gone.any() else 1.0

    def shortfall(opens: int) -> float:
        return max(undated(opens, window[1]), undated(opens, opens), _FEW_UNDATED)

    return min(range(window[0], window[1] + 1), key=shortfall), window[1]

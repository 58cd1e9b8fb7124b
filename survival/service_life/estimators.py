"""Service-life curves that assume no shape. Each gives the share left after each age of a table."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from survival.arrays import Floats
from survival.service_life.lives import LifeTable

_Z = 1.959963984540054  # 95 %
_MOST_ROUNDS = 5_000


@dataclass(frozen=True)
class Estimate:
    """`relative_variance` is the variance of `survival` over its square."""

    survival: Floats
    relative_variance: Floats

    def greenwood(self) -> tuple[Floats, Floats]:
        """The symmetric 95 % interval (Large and Tomasian, eq. 13-14), kept within 0 and 1."""
        margin = _Z * self.survival * np.sqrt(self.relative_variance)
        return (self.survival - margin).clip(0, 1), (self.survival + margin).clip(0, 1)

    def rothman(self) -> tuple[Floats, Floats]:
        """The 95 % interval of eq. 15-16, which stays sound near 0 and 1."""
        share = self.survival
        variance = share**2 * self.relative_variance
        spread = share * (1 - share)
        pull = _Z**2 * np.divide(variance, spread, out=np.zeros_like(share), where=spread > 0)
        centre, margin = share + pull / 2, np.sqrt(_Z**2 * variance + pull**2 / 4)
        lower, upper = (centre - margin) / (1 + pull), (centre + margin) / (1 + pull)
        return lower.clip(0, share), upper.clip(share, 1)

    def deconditioned(self, youngest: int, reference: Self) -> Self:
        """For pipes never seen before `youngest`, borrow the reference's youth (annex 15)."""
        borrowed = np.minimum(np.arange(len(self.survival)), youngest - 1)
        return type(self)(
            self.survival * reference.survival[borrowed],
            self.relative_variance + reference.relative_variance[borrowed],
        )


def kaplan_meier(table: LifeTable) -> Estimate:
    """With left truncation (eq. 17-18). Greenwood's sum counts pipes, never metres."""
    hazard = table.hazard
    kept = (1 - hazard) * table.effective_pipes
    terms = np.divide(hazard, kept, out=np.zeros_like(hazard), where=kept > 0)
    return Estimate(np.cumprod(1 - hazard), np.cumsum(terms))


def removed_only(table: LifeTable) -> Floats:
    """The curve of the removed pipes alone (annex 10). It ignores survivors, so it is biased."""
    gone = np.cumsum(table.removed)
    return 1 - gone / gone[-1] if gone[-1] else np.full(len(gone), np.nan)


def turnbull(table: LifeTable) -> Floats:
    """The self-consistent estimate of annex 11, found without Kaplan-Meier's product.

    The sums of eq. 59-61 are running sums over ages, and the iteration is extrapolated (SQUAREM).
    Past an age at which every pipe at risk was removed, nothing is left.
    """
    emptied = np.flatnonzero(table.watched & (table.removals == table.pipes))
    size = emptied[0] + 1 if len(emptied) else len(table.pipes)
    removed, entered = np.r_[table.removed[:size], 0], table.entered[:size]
    censored = table.censored[:size]
    possible = np.r_[removed[:size] > 0, not len(emptied)]

    def step(jumps: Floats) -> Floats:
        """`jumps` is the share removed at each age, and last the share that outlives them all."""
        tail = np.maximum(np.cumsum(jumps[::-1])[::-1], 1e-300)
        outliving = np.r_[0, np.cumsum(censored / tail[1:])]
        never_seen = np.r_[np.cumsum((entered / tail[:-1])[::-1])[::-1][1:], 0, 0]
        expected = removed + jumps * (outliving + never_seen)
        return expected / expected.sum()

    jumps = possible / possible.sum()
    for _ in range(_MOST_ROUNDS):
        once = step(jumps)
        twice = step(once)
        move, bend = once - jumps, twice - 2 * once + jumps
        if np.abs(move).max() < 1e-14:
            break
        reach = max(float(np.sqrt(move @ move / max(bend @ bend, 1e-300))), 1)
        while reach > 1 and (jumps + 2 * reach * move + reach**2 * bend)[possible].min() <= 0:
            reach = max(reach / 2, 1)
        jumps = step(jumps + 2 * reach * move + reach**2 * bend) if reach > 1 else twice
    left = np.cumsum(jumps[::-1])[::-1][1:]
    return np.r_[left, np.zeros(len(table.pipes) - size)].clip(0, 1)

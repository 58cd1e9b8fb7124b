"""How much of the top class stays there under other weights. The limits are held."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from optim.arrays import Floats
from pipeplan.stages.priorities import PipePriorities
from pipeplan.stages.priorities.stage import NO_CLASS

DRAWS = 200
_FIRM = 0.9


@dataclass(frozen=True)
class OtherWeights:
    """top_share: by pipe in service, the share of the draws that put it in the top class.

    by_criterion: the share of the top class's length kept when one weight is halved or doubled.
    kept_mean, kept_least, kept_firmly: over the draws, that share's mean and its least, and the
        share that stays in nine draws out of ten. None with an empty top class.
    """

    top_share: Floats
    by_criterion: pd.DataFrame
    kept_mean: float | None
    kept_least: float | None
    kept_firmly: float | None


def try_other_weights(priorities: PipePriorities, length: Floats, seed: int) -> OtherWeights:
    """In each draw, every weight is multiplied by its own factor from ½ to 2, even in its log."""
    sorter, count = priorities.sorter, len(priorities.criteria)
    drawn = np.random.default_rng(seed).uniform(-1, 1, (count, DRAWS))
    weightings = sorter.weights[:, None] * 2 ** np.c_[drawn, -np.eye(count), np.eye(count)]
    in_top = sorter.top_class(priorities.values, weightings)
    top_share = in_top[:, :DRAWS].mean(axis=1)
    top_share[priorities.pessimistic == NO_CLASS] = np.nan
    top = priorities.pessimistic == len(sorter.limits)
    share = length[top] / (length[top].sum() or 1)
    kept = np.array([share[stays].sum() for stays in in_top[top].T]).clip(0, 1)
    halved, doubled = kept[DRAWS:].reshape(2, count)
    by_criterion = pd.DataFrame({"top_kept_if_halved": halved, "top_kept_if_doubled": doubled})
    if not top.any():
        return OtherWeights(top_share, by_criterion * np.nan, None, None, None)
    return OtherWeights(
        top_share=top_share,
        by_criterion=by_criterion,
        kept_mean=float(kept[:DRAWS].mean()),
        kept_least=float(kept[:DRAWS].min()),
        kept_firmly=min(float(share[top_share[top] >= _FIRM].sum()), 1),
    )

"""What can be proved of a tree without solving it, where each failure adds the same to the rate."""

from typing import Protocol, Self, runtime_checkable

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.trees.induction import TreeCosts
from optim.trees.process import FailureProcess

_POOLED_TOPS = np.array([3, 4, 6, 8, 12])  # few, as each makes blocks of its own


@runtime_checkable
class NegativeBinomialProcess(FailureProcess, Protocol):
    """A process whose count is negative binomial. After n failures where E were expected, a year
    expects its `mean` times (evidence + n)/(evidence + E). Its top count pools the higher ones, and
    changes nothing below it.
    """

    @property
    def evidence(self) -> Floats: ...

    def mean(self, horizon: int) -> Floats:
        """Failures by (year, pipe), if nothing is renewed."""
        ...

    def final_rate(self, horizon: int, tops: Ints) -> Floats:
        """The mean of the last year's `expected` over the states at that year's end."""
        ...

    def remembering(self, horizon: int) -> Self:
        """The same process, with its `mean` worked out once."""
        ...


def remembering(process: FailureProcess, horizon: int) -> FailureProcess:
    return process.remembering(horizon) if isinstance(process, NegativeBinomialProcess) else process


def pooled_tops(
    process: NegativeBinomialProcess, costs: TreeCosts, renewal: Floats, tops: Ints, since: int = 0
) -> Ints:
    """`tops`, lowered to a count from which a pipe is renewed in every year from `since` on.

    If those counts are renewed next year, waiting a year gains only the interest on `renewal`,
    which is by (year, pipe). So they are renewed now too if their upkeep exceeds that. They all
    have the same C*, and pooling them changes neither it nor the cost of waiting at a lower count.
    """
    mean, discount = process.mean(len(renewal) - 1), costs.discount
    a_failure_adds = mean / (process.evidence + np.cumsum(mean, axis=0) - mean)
    with np.errstate(all="ignore"):
        interest = renewal - discount * np.vstack([renewal[1:], renewal[-1:]])
        rate = (interest / np.sqrt(discount) - costs.running) / costs.failure
        rate[:-1] /= a_failure_adds
        rate[-1] /= a_failure_adds[-1]
    count = rate[since:].max(axis=0) - process.evidence  # NaN, which sorts last, proves nothing
    enough = np.r_[_POOLED_TOPS, tops.max(initial=0)][np.searchsorted(_POOLED_TOPS, count, "right")]
    return np.minimum(tops, enough)


def never_renewed(
    process: NegativeBinomialProcess, costs: TreeCosts, horizon: int, top: Ints | int
) -> Bools:
    """Whether, in every year and at every count, upkeep is below the interest on a renewal.

    Counts from `top` up have a mean of at most top + E·max(1, 1/evidence).
    """
    mean, evidence = process.mean(horizon), process.evidence
    before = np.cumsum(mean, axis=0) - mean
    highest = mean * (evidence + top + before * np.maximum(1, 1 / evidence)) / (evidence + before)
    return costs.upkeep(highest.max(axis=0)) < costs.renewal * (1 - costs.discount)


def cost_of_keeping(
    process: NegativeBinomialProcess, costs: TreeCosts, horizon: int, tops: Ints
) -> Floats:
    """For ever, as the tree with these `tops` has it."""
    upkeep = costs.upkeep(np.vstack([process.mean(horizon), process.final_rate(horizon, tops)]))
    weight = costs.discount ** np.arange(horizon + 1)
    weight[-1] /= 1 - costs.discount
    return np.asarray(weight @ upkeep)

"""What every failure model provides."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np
import pandas as pd

from survival.arrays import Floats, Ints
from survival.errors import FitError
from survival.message import Message, marked
from survival.records.history import History

FEWEST_FAILURES = 10


def require_failures(history: History) -> int:
    """The number of logged failures, where it is enough for a fit."""
    failures = len(history.failure_pipe)
    if failures < FEWEST_FAILURES:
        raise FitError(
            marked(
                "{failures} failures are too few: it takes {fewest}",
                failures=failures,
                fewest=FEWEST_FAILURES,
            )
        )
    return failures


class YearRisk(Protocol):
    """One year's risk in every state, as `optim.trees.process.YearRisk` documents it."""

    @property
    def probability(self) -> Floats: ...

    @property
    def expected(self) -> Floats: ...

    @property
    def jumps(self) -> Floats: ...

    @property
    def ladder(self) -> Floats | None: ...


class TabledRisk(NamedTuple):
    probability: Floats
    expected: Floats
    jumps: Floats
    ladder: None = None


class Process(Protocol):
    """Pipes' future failures, in the form that `optim.trees.process.FailureProcess` documents."""

    @property
    def has_clock(self) -> bool: ...

    def __len__(self) -> int: ...

    def take(self, pipes: Ints) -> Self: ...

    def scaled(self, factor: Floats) -> Self: ...

    def top_count(self, horizon: int) -> Ints: ...

    def risks(self, horizon: int, top_count: int) -> Sequence[YearRisk]: ...


class FailureModel(Protocol):
    def process(self, history: History, start: np.datetime64) -> Process:
        """The failures of these pipes from 1 January `start` on."""
        ...


@dataclass(frozen=True)
class Fit:
    """A fitted model. `parameters` has the columns stratum, name, estimate, standard_error.

    `log_likelihood` is NaN for a model that does not maximise one. `redraw` gives the model with
    its parameters drawn within their error, which stands for a refit at no cost.
    """

    model: FailureModel
    parameters: pd.DataFrame
    log_likelihood: float
    notes: tuple[Message, ...] = ()
    redraw: Callable[[np.random.Generator], FailureModel] | None = None

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.log_likelihood

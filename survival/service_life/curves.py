"""Service-life curves: the share of pipes still in service at each age, in years."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import optimize

from survival.arrays import Floats
from survival.message import marked

OLDEST = 5000.0
"""No median or mean is sought beyond this age."""


class Curve(ABC):
    @abstractmethod
    def log_survival(self, age: Floats) -> Floats: ...

    def survival(self, age: Floats) -> Floats:
        return np.exp(self.log_survival(age))

    def median(self) -> float:
        """At most `OLDEST`."""
        young, old = 0.0, OLDEST
        for _ in range(60):
            middle = (young + old) / 2
            young, old = (middle, old) if self.survival(np.array(middle)) > 0.5 else (young, middle)
        return round(old, 9)

    def mean(self) -> float:
        step = 0.05
        return float(self.survival(np.arange(step / 2, OLDEST, step)).sum() * step)

    def log_kept(self, age: Floats) -> Floats:
        """Log share kept through the calendar year that is `age` years after that of laying.

        Pipes are laid at mid-year on average, so that year spans the ages age ± ½.
        """
        before = self.log_survival(np.maximum(age - 0.5, 0))
        return self.log_survival(age + 0.5) - np.where(np.isfinite(before), before, 0)


@dataclass(frozen=True)
class WeibullLife(Curve):
    """S = exp(−(t/scale)^shape). Large and Tomasian's eq. 19 has δ = shape, λ = δ·ln(scale)."""

    shape: float
    scale: float

    def log_survival(self, age: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return -((age / self.scale) ** self.shape)


@dataclass(frozen=True)
class HerzLife(Curve):
    """S = (a + 1)/(a + exp(b·(t − c))) past the age c, and 1 before (Renaud et al., 2.3)."""

    a: float
    b: float
    c: float = 0.0

    def log_survival(self, age: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            log_a = np.log(self.a)
        return np.logaddexp(log_a, 0) - np.logaddexp(log_a, self.b * np.maximum(age - self.c, 0))

    @classmethod
    def through(cls, all_survive: float, half: float, tenth: float) -> Self:
        """The curve with 100, 50 and 10 % in service at these ages. `ValueError` if none ages."""
        if not 0 <= all_survive < half < tenth:
            raise ValueError(marked("the ages for 100, 50 and 10 % survival must rise"))
        span = half - all_survive
        ratio, narrowest, widest = (tenth - all_survive) / span, 1.01, np.log2(10)
        if not narrowest <= ratio < widest:
            low, high = (all_survive + span * limit for limit in (narrowest, widest))
            raise ValueError(
                marked(
                    "with the first two ages as they are, the third must lie between {low:.1f} "
                    "and {high:.1f}",
                    low=low,
                    high=high,
                )
            )
        # With u = b·span: exp(u) = a + 2, and exp(u·ratio) = 9a + 10.
        u = optimize.brentq(lambda u: u + np.log(9 - 8 * np.exp(-u)) - u * ratio, np.log(2), 300)
        return cls(max(float(np.exp(u)) - 2, 0), u / span, all_survive)


@dataclass(frozen=True)
class FixedLife(Curve):
    """Every pipe leaves at one age."""

    age: float

    def log_survival(self, age: Floats) -> Floats:
        return np.where(age < self.age, 0.0, -np.inf)


@dataclass(frozen=True)
class Shifted(Curve):
    """Each rate of removal comes `years` later in life, or earlier if negative."""

    curve: Curve
    years: float

    def log_survival(self, age: Floats) -> Floats:
        at_laying = self.curve.log_survival(np.array(max(-self.years, 0.0)))
        return self.curve.log_survival(np.maximum(age - self.years, 0)) - at_laying

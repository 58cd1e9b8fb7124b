"""What moves many pipes' failures at once: hard winters, and error in the model itself."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Self

import numpy as np

from optim.arrays import Floats, Ints

TAILS = (0.05, 0.95)


@dataclass(frozen=True)
class CommonError:
    """Real failures are the model's times two lognormal factors of mean 1.

    yearly: by (year, year), the covariance of the log of the factor that all pipes share.
    winter: the part of its diagonal that each year has of its own.
    top: the variance of a tilt between risky and sound pipes. A pipe's log factor is the tilt
        times its `loading`, which is about 1 where the risk is highest, and 0 on average.
    proneness: by pipe, the squared relative error of its own rate. A failure process already
        holds this, so it serves only where there is none.
    """

    yearly: Floats
    winter: float
    top: float
    loading: Floats
    proneness: Floats

    @classmethod
    def none(cls, pipes: int, years: int) -> Self:
        return cls(np.zeros((years, years)), 0.0, 0.0, np.zeros(pipes), np.zeros(pipes))

    @property
    def is_none(self) -> bool:
        return not (self.top or self.yearly.any())

    def draw(self, years: int, runs: int, seed: int) -> "DrawnError":
        """Each draw comes with its opposite, so the seed matters less."""
        normal = np.random.default_rng([seed, 1]).standard_normal(((runs + 1) // 2, years + 1))
        normal = np.vstack([normal, -normal])[:runs]
        values, vectors = np.linalg.eigh(self.yearly[:years, :years])
        shared = np.exp(normal[:, 1:] @ (vectors * np.sqrt(values.clip(0))) @ vectors.T)
        return DrawnError(self, shared / shared.mean(axis=0), np.sqrt(self.top) * normal[:, 0])

    def excess_variance(self, expected: Floats, first_year: int = 0) -> float:
        """Of the total of failures `expected` by (pipe, year), beyond a Poisson count's."""
        by_year, by_pipe = expected.sum(axis=0), expected.sum(axis=1)
        years = slice(first_year, first_year + len(by_year))
        loading = self.loading @ by_pipe / max(by_pipe.sum(), 1e-300)
        together = np.expm1(self.yearly[years, years] + self.top * loading**2)
        return float(by_year @ together @ by_year + self.proneness @ by_pipe**2)


@dataclass(frozen=True)
class DrawnError:
    """`shared` is by (run, year), and `tilt` by run."""

    error: CommonError
    shared: Floats
    tilt: Floats

    def tilted(self, pipe: Ints, run: Ints) -> Floats:
        """What each of these failures counts for, besides `shared`. The mean over runs is 1."""
        loading = self.error.loading[pipe]
        log = loading * (self.tilt[run] - loading * (self.error.top / 2))
        return np.asarray(
            np.exp(log, dtype=np.float32), dtype=float
        )  # single precision is far quicker


def claim_interval(
    expected: Floats, error: CommonError, first_year: int = 0
) -> tuple[float, float]:
    """The 90 % interval of the total of failures `expected` by (pipe, year): negative binomial."""
    mean = float(expected.sum())
    if mean < 1e-9:
        return 0.0, 0.0
    size = mean**2 / max(error.excess_variance(expected, first_year), 1e-7 * mean**2)
    low, high = (_quantile(share, size, size / (size + mean)) for share in TAILS)
    return low, high


def _quantile(share: float, size: float, chance: float) -> float:
    """Of a negative binomial count. `scipy.stats` has it, but takes half a second to import."""
    from scipy.special import betainc

    if np.isnan(size * chance):
        return np.nan
    counts = range(int(size * (1 - chance) / chance / (1 - share)) + 2)  # by Markov's inequality
    return float(bisect_left(counts, share, key=lambda count: betainc(size, count + 1, chance)))

"""Weibull proportional hazards on times between failures (Eisenbeis 1994, chapter 5)."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import factorial

from survival.arrays import DAYS_PER_YEAR, ByPipe, Floats, Ints, calendar_year, years_between
from survival.models.ceiling import ceiling_of
from survival.models.model import TabledRisk, YearRisk
from survival.records.history import History
from survival.records.terms import Effects, sum_of_effects

AGE = "age"
"""Covariate: the calendar year in which the clock last restarted, minus the year laid."""
FAILURES = "failures"
"""Covariate: the number of failures so far."""
ACCELERATED = "accelerated_ageing"
"""Covariate: 1 once the pipe has failed at `ACCELERATED_FROM` years or more (section 6.2.1.2)."""
ACCELERATED_FROM = 15
CHANGING = (AGE, FAILURES, ACCELERATED)
"""The covariates that a failure changes."""

_MOST_COUNTS = 30


@dataclass(frozen=True)
class Stratum:
    """S(t) = exp(-(rate·t)^shape · exp(βz)), t in years, from `from_failures` past failures on."""

    from_failures: int
    shape: float
    rate: float
    effects: Effects = field(default_factory=dict)

    def effect_of(self, column: str, numbers: Floats) -> Floats:
        """The part of βz that comes from one of the `CHANGING` covariates."""
        total = np.zeros(np.shape(numbers))
        for term, effect in self.effects.items():
            if term.column == column:
                total += effect * term.of_numbers(numbers)
        return total

    def uses(self, column: str) -> bool:
        return any(term.column == column for term in self.effects)


@dataclass(frozen=True)
class Weibull:
    """The clock restarts at each failure. Before any, it starts when the pipe is first watched.

    `strata` are in order, the first from 0 failures. `days_per_year` is the length of the year in
    which `rate` is stated. Effects of age and of the count grow without limit, so they may raise
    the first year's hazard after a failure only up to `ceiling_per_km`.
    """

    strata: tuple[Stratum, ...]
    days_per_year: float = DAYS_PER_YEAR
    ceiling_per_km: float = np.inf

    def process(self, history: History, start: np.datetime64) -> "WeibullProcess":
        restarted = np.fmax(history.last_failure, history.watched_from)
        log_scale = []
        for stratum in self.strata:
            fixed = {t: e for t, e in stratum.effects.items() if t.column not in CHANGING}
            log_rate = stratum.shape * np.log(stratum.rate)
            log_scale.append(log_rate + sum_of_effects(fixed, history.attributes))
        laid = calendar_year(history.laid)
        return WeibullProcess(
            strata=self.strata,
            log_scale=np.array(log_scale),
            past_failures=history.past_failures,
            clock=years_between(restarted, start).clip(0) * DAYS_PER_YEAR / self.days_per_year,
            age_at_restart=(calendar_year(restarted) - laid).astype(float),
            age_at_start=(calendar_year(start) - laid).clip(0).astype(float),
            ceiling=ceiling_of(history, self.ceiling_per_km),
        )


@dataclass(frozen=True)
class WeibullProcess(ByPipe):
    """Future failures fall at mid-year, so the year of the last one fixes the clock."""

    strata: tuple[Stratum, ...]
    log_scale: Floats
    past_failures: Ints
    clock: Floats
    age_at_restart: Floats
    age_at_start: Floats
    ceiling: Floats
    has_clock: bool = True

    def __len__(self) -> int:
        return len(self.clock)

    def scaled(self, factor: Floats) -> "WeibullProcess":
        log_scale = self.log_scale + np.log(factor)
        return replace(self, log_scale=log_scale, ceiling=self.ceiling * factor)

    def top_count(self, horizon: int) -> Ints:
        if self.strata[-1].uses(FAILURES):
            return np.full(len(self), _MOST_COUNTS)
        return np.maximum(self.strata[-1].from_failures - self.past_failures, 1)

    def risks(self, horizon: int, top_count: int) -> list[YearRisk]:
        """Count 0 always has clock 0 and other counts never do, so those cells are filler."""
        ages = any(stratum.uses(AGE) or stratum.uses(ACCELERATED) for stratum in self.strata)
        shape, scale = self._by_state(horizon if ages else 1, top_count)
        years = np.arange(horizon + 1.0)[:, None]
        unfailed = scale[0, 0] * np.diff((self.clock + years) ** shape[0], axis=0)
        # The last column is for a failure last year, the one before for two years ago, and so on.
        steps = np.diff((years + 0.5) ** shape[:, None], axis=1)[:, ::-1]
        after = np.minimum(np.arange(top_count + 1) + 1, top_count)
        repeats = _repeats(scale[after, 1:], shape[after, None])
        first_probability, first_expected = _year(unfailed, repeats[0])

        risks: list[YearRisk] = []
        for year in range(horizon):
            if ages:  # otherwise, what the first year works out serves for all
                later = _year(scale[:, : year + 1] * steps[:, -year - 1 :], repeats[:, [year]])
                jumps = _jumps(repeats[:, year])
            elif year == 0:
                later, jumps = _year(scale[:, 1:] * steps, repeats), _jumps(repeats[:, 0])
            probability, expected = (part[:, -year - 1 :].copy() for part in later)
            probability[0], expected[0] = first_probability[year], first_expected[year]
            risks.append(TabledRisk(probability, expected, jumps))
        return risks

    def _by_state(self, horizon: int, top_count: int) -> tuple[Floats, Floats]:
        """Shape by (count, pipe), and the cumulative hazard at one year by (count, clock, pipe)."""
        failures = self.past_failures + np.arange(top_count + 1)[:, None]
        age = np.vstack([self.age_at_restart, self.age_at_start + np.arange(horizon)[:, None]])
        shape = np.empty(failures.shape)
        log_scale = np.empty((top_count + 1, horizon + 1, len(self)))
        for stratum, fixed in zip(self.strata, self.log_scale, strict=True):
            applies = failures >= stratum.from_failures
            shape[applies] = stratum.shape
            counted = np.maximum(failures, stratum.from_failures).astype(float)
            by_count = fixed + stratum.effect_of(FAILURES, counted)
            total = by_count[:, None] + stratum.effect_of(AGE, age)
            if stratum.uses(AGE) or stratum.uses(FAILURES):
                total = np.minimum(total, np.maximum(np.log(self.ceiling), total[0, 0]))
            if stratum.uses(ACCELERATED):
                accelerated = (failures > 0)[:, None] & (age >= ACCELERATED_FROM)
                total = total + stratum.effect_of(ACCELERATED, accelerated.astype(float))
            np.copyto(log_scale, total, where=applies[:, None])
        return shape, np.exp(log_scale)


def _year(hazard: Floats, repeats: Floats) -> tuple[Floats, Floats]:
    """The probability of a failure, and the expected number, from a year's cumulative hazard."""
    hazard = hazard + 1e-300
    probability = -np.expm1(-hazard)
    # 1 - p/h is the expected part of the year that follows a first failure.
    return probability, probability + 2 * repeats * (1 - probability / hazard)


def _jumps(repeats: Floats) -> Floats:
    """Further failures in the year of a first one are Poisson."""
    extra = np.arange(len(repeats) - 1)[:, None, None]
    jumps = np.exp(-repeats) * repeats**extra / factorial(extra)
    jumps[-1] = (1 - jumps[:-1].sum(axis=0)).clip(0)
    return jumps


def _repeats(hazard: Floats, shape: Floats) -> Floats:
    """Expected further failures in the year of a failure that falls at a uniformly random date.

    `hazard` is the next interval's cumulative hazard at one year. Where wear-out makes it exceed
    the count that a restarting clock allows, that count is used.
    """
    whole_year = np.minimum(hazard, np.maximum(hazard, 1) ** (1 / np.maximum(shape, 1)))
    return whole_year / (shape + 1)

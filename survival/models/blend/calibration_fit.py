"""What past forecasts teach: the weight of each kind of evidence, and how far to trust the top."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from survival.arrays import Floats
from survival.models.blend.evidence import HALF_LIVES
from survival.models.blend.model import (
    REACH,
    SIGNALS,
    Calibration,
    Correction,
    Memory,
    fading_after,
    signals_of,
)
from survival.models.blend.past_forecasts import PastForecasts
from survival.statistics.likelihood import Maximum
from survival.statistics.shares import fit_shares

# (name, prior mean, prior spread) of what `evidence_weights` reads.
_PRIORS = (  # untranslated: parameters' names
    *((f"weight of {name}", 0.0, 0.4) for name in SIGNALS[:-1]),
    ("log weight of youth", -2.0, 1.0),  # never below 0: LEYP's shape has any infant failures
    *((f"log weight of own failures, half-life {years:g}", -0.7, 1.0) for years in HALF_LIVES[:-1]),
    ("log weight of own failures, lasting", -0.7, 1.5),
    ("scaling of own failures", 0.3, 0.4),
)
NAMES = tuple(name for name, _, _ in _PRIORS)

# Risks are in logs of the network's mean rate per km. The top begins at 1, and is reached at 2.
_KNOTS, _TOP = np.array([-3, -2, -1, 0, 0.5, 1, 1.5, 2, 2.5, 3, 4]), 1.0
_ON_TOP = (_KNOTS - _TOP).clip(0, 1)
_STEP_SPREAD, _TOP_DRIFT_SPREAD = 0.3, 0.03  # priors: over one unit of risk; per unit and year
_LEAST_SLOPE = 0.2  # so that the calibration never turns the ranking over
_HALF_LIFE = 5.0  # years, of a period's weight in the calibration
_UNFADED = np.ones((len(HALF_LIVES), 1))
_TRIED_EVERY, _TRIED_FOR = 3, 6  # years
_MISS, _MISS_SPREAD = -0.1, 0.2  # prior: whatever ranks highest has had some luck


@dataclass(frozen=True)
class CalibrationFit:
    """`weights` is for `evidence_weights`, and `curve` for `calibration_of`.

    `usual` is the log of the network's mean rate per km.
    """

    usual: float
    weights: Maximum
    curve: Maximum

    @classmethod
    def of(cls, past: PastForecasts, usual: float, start: Floats | None = None) -> Self:
        """In the calibration, which is linear in its parameters, recent periods count most."""
        counts, log_rate = past.counts, _LogRate(past, past.ahead)
        _, prior, spread = map(np.array, zip(*_PRIORS, strict=True))
        weights = fit_shares(log_rate, log_rate.slopes, counts, prior, spread, start)

        recent = 0.5 ** ((past.made - past.ahead) / _HALF_LIFE)
        recent /= np.average(recent, weights=counts.seen)
        counts = replace(counts, weight=counts.weight * recent)
        plain, risk = log_rate(weights.parameters), _risk(past, weights.parameters)
        spread = np.r_[_STEP_SPREAD * np.sqrt(np.diff(_KNOTS)), _TOP_DRIFT_SPREAD]
        climbed = ((risk - usual - _KNOTS[:-1, None]) / np.diff(_KNOTS)[:, None]).clip(0, 1)
        basis = np.vstack([climbed, _curve(np.eye(len(spread))[-1], usual).at(risk, past.ahead)])
        curve = fit_shares(
            lambda at: plain + at @ basis, lambda _: basis, counts, np.zeros(len(spread)), spread
        )
        return cls(usual, weights, curve)

    def miss_at_top(self, past: PastForecasts) -> Maximum:
        """The log of real over forecast failures at the top, on years that had taught nothing yet.

        Lessons fit the years that taught them, whatever has changed since. So every few years they
        are drawn again from the periods that were over by then, and tried on those that followed.
        """
        days = np.unique(past.made[past.made <= past.ended.max()])
        is_tried = np.isin(past.made, days[days % _TRIED_EVERY == 0]) & (past.ahead < _TRIED_FOR)
        if not is_tried.any():
            return Maximum(np.array([_MISS]), np.full((1, 1), _MISS_SPREAD**2), 0.0)
        tried, start = past.take(np.flatnonzero(is_tried)), self.weights.parameters
        logs, on_top = np.empty((2, len(tried.seen)))
        for made in np.unique(tried.made):
            then = self.of(past.take(np.flatnonzero(past.ended >= made)), self.usual, start)
            start, rows = then.weights.parameters, np.flatnonzero(tried.made == made)
            later = tried.take(rows)
            risk, calibration = (
                _risk(later, start),
                calibration_of(then.curve.parameters, self.usual),
            )
            logs[rows] = _LogRate(later, later.ahead)(start) + calibration.at(risk, later.ahead)
            on_top[rows] = np.interp(risk, self.usual + _KNOTS, _ON_TOP)
        counts = replace(tried.counts, weight=np.full(len(logs), _TRIED_EVERY / _TRIED_FOR))
        prior = np.array([_MISS]), np.array([_MISS_SPREAD])
        return fit_shares(lambda at: logs + at * on_top, lambda _: on_top[None], counts, *prior)

    def allowing_for(self, miss: Maximum) -> Self:
        moved = self.curve.parameters + miss.parameters * np.r_[np.diff(_ON_TOP), 0]
        return replace(self, curve=replace(self.curve, parameters=moved))


def evidence_weights(parameters: Floats) -> tuple[Correction, Memory]:
    plain, youth, own, scaling = np.split(parameters, [len(SIGNALS) - 1, len(SIGNALS), -1])
    correction = _correction(np.r_[plain, np.exp(youth)])
    return correction, Memory(tuple(np.exp(own).tolist()), float(scaling[0]))


def calibration_of(parameters: Floats, usual: float) -> Calibration:
    """From the step between each two knots, then the top's drift."""
    steps = np.maximum(parameters[:-1], (_LEAST_SLOPE - 1) * np.diff(_KNOTS))
    return _curve(np.r_[steps, parameters[-1]], usual)


def _curve(parameters: Floats, usual: float) -> Calibration:
    knots, values = (usual + _KNOTS).tolist(), np.r_[0, np.cumsum(parameters[:-1])].tolist()
    drift = float(parameters[-1])
    return Calibration(tuple(knots), tuple(values), usual + _TOP, drift, (0.0,) * REACH)


class _LogRate:
    """Before calibration, so many years `ahead`, from the parameters of `evidence_weights`."""

    def __init__(self, past: PastForecasts, ahead: Floats) -> None:
        evidence, years = past.evidence, np.arange(2 * REACH) / 2  # `ahead` is in half years
        fading = fading_after(years).take((2 * ahead).astype(np.int64), axis=1)
        faded = {name: getattr(evidence, name) * fading for name in ("seen", "expected")}
        self._evidence, self._signals = replace(evidence, **faded), signals_of(evidence)
        self._outgrown = Correction(0.0, {"youth": 1.0}).outgrown(evidence.age, ahead)

    def __call__(self, parameters: Floats) -> Floats:
        memory, youth, around = self._parts(parameters)
        return memory.log_rate(self._evidence, around, _UNFADED) + youth * self._outgrown

    def slopes(self, parameters: Floats) -> Floats:
        """By (parameter, row)."""
        memory, youth, around = self._parts(parameters)
        by_around, by_own = memory.slopes(self._evidence, around, _UNFADED)
        slopes = np.empty((len(parameters), len(around)))
        np.multiply(self._signals, by_around, out=slopes[: len(SIGNALS)])
        slopes[len(SIGNALS) :] = by_own
        slopes[len(SIGNALS) - 1] += self._outgrown
        slopes[len(SIGNALS) - 1] *= youth
        return slopes

    def _parts(self, parameters: Floats) -> tuple[Memory, float, Floats]:
        correction, memory = evidence_weights(parameters)
        weights = np.array([correction.weights[name] for name in SIGNALS])
        return memory, correction.weights["youth"], weights @ self._signals


def _correction(weights: Floats) -> Correction:
    return Correction(0.0, dict(zip(SIGNALS, weights.tolist(), strict=True)))


def _risk(past: PastForecasts, parameters: Floats) -> Floats:
    return _LogRate(past, np.zeros_like(past.ahead))(parameters) - past.evidence.log_size

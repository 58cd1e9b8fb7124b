"""Weibull and Herz curves fitted to a life table, by likelihood or by least squares."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import optimize, special

from survival.arrays import Floats
from survival.errors import FitError
from survival.message import marked
from survival.service_life.curves import Curve, HerzLife, WeibullLife
from survival.service_life.estimators import kaplan_meier
from survival.service_life.lives import LifeTable
from survival.statistics.likelihood import maximise

Kind = Literal["weibull", "herz"]
Method = Literal["likelihood", "least_squares"]
FEWEST_REMOVALS = 10
_FEWEST_EXPECTED = 5


@dataclass(frozen=True)
class CurveFit:
    """Weights are scaled to an effective number of pipes, so that the tests count pipes.

    standard_errors: by parameter; none for least squares.
    ageing_p: likelihood-ratio test against a rate of removal that is the same at all ages.
    fit_p: Pearson's test of removals by age class. A small value rejects the curve.
    largest_gap: from the Kaplan-Meier curve.
    """

    curve: Curve
    standard_errors: dict[str, float]
    log_likelihood: float
    aic: float
    ageing_p: float
    fit_p: float
    largest_gap: float


@dataclass(frozen=True)
class _Family:
    """Two parameters, searched as logs."""

    names: tuple[str, str]
    curve: Callable[[Floats], Curve]
    start: Floats
    size: int


def fit_curve(table: LifeTable, kind: Kind, method: Method = "likelihood") -> CurveFit:
    """Raises `FitError` where the records do not determine the curve."""
    if (count := table.removals.sum()) < FEWEST_REMOVALS:
        raise FitError(
            marked(
                "it has {count:.0f} removal(s), and a fit needs {fewest}",
                count=count,
                fewest=FEWEST_REMOVALS,
            )
        )
    family = _weibull(table) if kind == "weibull" else _herz(table)
    search = _most_likely if method == "likelihood" else _least_squares
    curve, errors = search(table, family)
    value = _log_likelihood(table, curve)
    gain = max(2 * (value - _ageless_log_likelihood(table)), 0)
    return CurveFit(
        curve=curve,
        standard_errors=errors,
        log_likelihood=value,
        aic=2 * family.size - 2 * value,
        ageing_p=float(special.chdtrc(family.size - 1, gain)),
        fit_p=_pearson(table, curve, family.size),
        largest_gap=float(np.abs(_gaps(table, curve)).max()),
    )


def _typical_age(table: LifeTable) -> float:
    return float(np.average(table.ages + 0.5, weights=table.removed))


def _weibull(table: LifeTable) -> _Family:
    start = np.log([2, 1.5 * _typical_age(table)])
    return _Family(("shape", "scale"), lambda at: WeibullLife(*np.exp(at)), start, 2)


def _herz(table: LifeTable) -> _Family:
    """The likelihood rises with c up to the youngest removal. Unless new pipes were seen, c = 0."""
    c = 0.0 if table.youngest > 1 else max(float((table.removed > 0).argmax()) - 0.5, 0)
    start = np.log([20, 2 / max(_typical_age(table) - c, 1)])
    return _Family(("a", "b"), lambda at: HerzLife(*np.r_[np.exp(at), c]), start, 2 + (c > 0))


def _pipes_per_weight(table: LifeTable) -> float:
    seen = table.watched
    return float(
        table.at_risk.sum() / (table.at_risk[seen] ** 2 @ table.effective_pipes[seen] ** -1)
    )


def _log_likelihood(table: LifeTable, curve: Curve) -> float:
    """At each age, a pipe at risk is kept or removed: eq. 32, for ages known to the year."""
    log_kept, stayed = curve.log_kept(table.ages), table.at_risk - table.removed
    total = special.xlogy(table.removed, -np.expm1(log_kept)).sum()
    return float(total + stayed[stayed > 0] @ log_kept[stayed > 0]) * _pipes_per_weight(table)


def _ageless_log_likelihood(table: LifeTable) -> float:
    return -optimize.minimize_scalar(
        lambda log_scale: -_log_likelihood(table, WeibullLife(1, np.exp(log_scale))),
        bounds=(-2, 15),
    ).fun


def _most_likely(table: LifeTable, family: _Family) -> tuple[Curve, dict[str, float]]:
    def value(at: Floats) -> float:
        return _log_likelihood(table, family.curve(at))

    def likelihood(at: Floats) -> tuple[float, Floats]:
        shifts = 1e-5 * np.eye(2)
        return value(at), np.array([value(at + by) - value(at - by) for by in shifts]) / 2e-5

    peak = maximise(likelihood, family.start)
    errors = np.exp(peak.parameters) * np.sqrt(np.diag(peak.covariance))
    return family.curve(peak.parameters), dict(zip(family.names, errors.tolist(), strict=True))


def _gaps(table: LifeTable, curve: Curve) -> Floats:
    """Eq. 20: both curves are conditional, on the ages at which some pipe was watched."""
    expected = np.exp(np.cumsum(curve.log_kept(table.ages[table.watched])))
    return kaplan_meier(table).survival[table.watched] - expected


def _least_squares(table: LifeTable, family: _Family) -> tuple[Curve, dict[str, float]]:
    with np.errstate(all="ignore"):
        found = optimize.least_squares(
            lambda at: _gaps(table, family.curve(at)), family.start, bounds=(-20, 200)
        )
    if not found.success or found.active_mask.any():
        raise FitError(
            marked("the fit did not converge: the records do not determine every parameter")
        )
    return family.curve(found.x), {}


def _pearson(table: LifeTable, curve: Curve, parameters: int) -> float:
    """Ages are pooled into at most ten classes of like expectation. NaN with too few."""
    scale = _pipes_per_weight(table)
    chance = -np.expm1(curve.log_kept(table.ages))
    expected = scale * table.at_risk * chance
    classes = min(int(expected.sum() / _FEWEST_EXPECTED), 10)
    if classes <= parameters:
        return np.nan
    group = ((np.cumsum(expected) - expected / 2) / expected.sum() * classes).astype(int)
    group = group.clip(0, classes - 1)
    excess = np.bincount(group, scale * table.removed - expected)
    variance = np.bincount(group, expected * (1 - chance))
    used = variance > 0
    return float(special.chdtrc(used.sum() - parameters, excess[used] ** 2 @ variance[used] ** -1))

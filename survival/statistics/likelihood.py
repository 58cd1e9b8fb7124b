"""Maximum likelihood, with a convergence check that does not take the optimiser's word."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
import pandas as pd
from scipy import optimize

from survival.arrays import Floats
from survival.errors import FitError
from survival.message import marked
from survival.records.design import Design

Likelihood = Callable[[Floats], tuple[float, Floats]]
"""Parameters to the log-likelihood and its gradient."""
RowLikelihood = Callable[[Floats, Floats], tuple[float, Floats, Floats]]
"""A model's own parameters and each row's βz, to the log-likelihood and its slopes in both."""

# Parameters are logs or effects per standard deviation: beyond this, nothing was learnt.
_LARGEST_STANDARD_ERROR = 100.0


@dataclass(frozen=True)
class Maximum:
    parameters: Floats
    covariance: Floats
    log_likelihood: float

    def draw(self, random: np.random.Generator) -> Floats:
        """Parameters that other records of the same network might have given."""
        values, vectors = np.linalg.eigh(self.covariance)
        root = (vectors * np.sqrt(values.clip(0))) @ vectors.T
        return np.asarray(self.parameters + root @ random.standard_normal(len(values)))

    def table(
        self, stratum: str, names: Sequence[str], estimates: Floats, jacobian: Floats
    ) -> pd.DataFrame:
        """Functions of the parameters, with standard errors by the delta method."""
        errors = np.sqrt(np.diag(jacobian @ self.covariance @ jacobian.T))
        return pd.DataFrame(
            {"stratum": stratum, "name": names, "estimate": estimates, "standard_error": errors}
        )


def maximise(
    likelihood: Likelihood,
    start: Floats,
    hessian: Callable[[Floats], Floats] | None = None,
    rough: Callable[[Floats], Floats] | None = None,
) -> Maximum:
    """Find the maximum, or raise `FitError`. The Hessian defaults to finite differences.

    A `rough` one may guide the search in its place.
    """
    curvature = hessian or (lambda at: _differences(likelihood, at))

    def loss(at: Floats) -> tuple[float, Floats]:
        value, gradient = likelihood(at)
        if np.isfinite(value) and np.isfinite(gradient).all():
            return -value, -gradient
        return np.inf, np.zeros_like(at)

    with np.errstate(all="ignore"):
        try:
            found = optimize.minimize(
                loss,
                start,
                jac=True,
                hess=lambda at: -np.nan_to_num((rough or curvature)(at), posinf=0, neginf=0),
                method="trust-exact",
                options={"gtol": 1e-5, "maxiter": 100},
            )
            information = -curvature(found.x)
            np.linalg.cholesky(information)
            covariance = np.linalg.inv(information)
        except (np.linalg.LinAlgError, ValueError) as error:
            raise FitError(
                marked("the fit did not converge: the likelihood has no peak")
            ) from error
    still_to_gain = found.jac @ covariance @ found.jac
    if not (np.isfinite(found.fun) and still_to_gain < 1e-6):
        raise FitError(marked("the fit did not converge: the likelihood was still rising"))
    if np.sqrt(np.diag(covariance)).max() > _LARGEST_STANDARD_ERROR:
        raise FitError(
            marked("the fit did not converge: the records do not determine every parameter")
        )
    return Maximum(found.x, covariance, -float(found.fun))


def maximise_by_row(likelihood: RowLikelihood, design: Design, start: Floats) -> Maximum:
    """`start` holds the model's own parameters, then the design's coefficients.

    Rows do not affect each other, so one nudge to them all gives the curvature in every effect.
    """
    matrix, step = design.matrix, 1e-5
    count = len(start) - matrix.shape[1]

    @lru_cache(maxsize=1)
    def by_row(at: tuple[float, ...]) -> tuple[float, Floats, Floats]:
        return likelihood(np.array(at[:count]), matrix @ at[count:])

    def whole(at: Floats) -> tuple[float, Floats]:
        value, of_own, of_rows = by_row(tuple(at))
        prior, slope, _ = design.prior(at[count:])
        return value + prior, np.r_[of_own, of_rows @ matrix + slope]

    def curvature(at: Floats, *, centred: bool) -> Floats:
        """By centred differences, or by one-sided ones, which are half the work."""

        def change(shift: Floats, nudge: float) -> tuple[Floats, Floats]:
            ahead = likelihood(own + shift, linear + nudge)
            behind = likelihood(own - shift, linear - nudge) if centred else here
            return ahead[1] - behind[1], ahead[2] - behind[2]

        own, linear, here = at[:count], matrix @ at[count:], by_row(tuple(at))
        changes = (change(shift, 0) for shift in step * np.eye(count))
        edge = np.array([np.r_[of_own, of_rows @ matrix] for of_own, of_rows in changes])
        effects = (matrix.T * change(np.zeros(count), step)[1]) @ matrix
        result = np.block([[edge], [edge[:, count:].T, effects]]) / ((1 + centred) * step)
        result[count:, count:] += np.diag(design.prior(at[count:])[2])
        return (result + result.T) / 2

    return maximise(
        whole, start, partial(curvature, centred=True), partial(curvature, centred=False)
    )


def rate_and_slope(
    shape: float, intercept: float, shape_slope: Floats, intercept_slope: Floats
) -> tuple[float, Floats]:
    """The rate for which rate^shape = exp(intercept), and its gradient from theirs."""
    if abs(intercept / shape) > 300:
        raise FitError(
            marked("the rate is out of range: subtract a typical value from large covariates")
        )
    rate = np.exp(intercept / shape)
    return rate, rate / shape * (intercept_slope - intercept / shape * shape_slope)


def _differences(likelihood: Likelihood, at: Floats, step: float = 1e-5) -> Floats:
    shifts = step * np.eye(len(at))
    slopes = np.array([likelihood(at + shift)[1] - likelihood(at - shift)[1] for shift in shifts])
    return (slopes + slopes.T) / (4 * step)

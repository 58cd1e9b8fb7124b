"""Fitting the Weibull model, with effects shared by the strata or proper to each."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from survival.arrays import Floats, Ints
from survival.errors import FitError
from survival.message import marked
from survival.models.intervals import STRATA, intervals
from survival.models.model import Fit, require_failures
from survival.models.weibull import Stratum, Weibull
from survival.records.design import Design, build_design
from survival.records.history import History
from survival.records.terms import Term
from survival.statistics.likelihood import Maximum, maximise, rate_and_slope


def fit_weibull(
    history: History,
    covariates: Sequence[Term],
    strata: Sequence[int] = STRATA,
    *,
    shared_effects: bool = False,
    exponential_last: bool = False,
) -> Fit:
    """`strata` holds each stratum's least number of past failures; thin ones are merged."""
    require_failures(history)
    spells = intervals(history)
    starts, stratum = spells.strata(strata)
    labels, notes = _labels(starts), []
    if len(starts) < len(set(strata) | {0}):
        notes.append(
            marked(
                "Too few repeat failures for every stratum: they start at {starts}.", starts=starts
            )
        )
        exponential_last &= len(starts) > 1

    fitted, tables, log_likelihood = [], [], 0.0
    everyone = list(range(len(starts)))
    for group in [everyone] if shared_effects else [[index] for index in everyone]:
        label = "0+" if len(group) > 1 else labels[group[0]]
        rows = np.isin(stratum, group)
        failed, own = spells.failed[rows].astype(float), stratum[rows] - group[0]
        within = own if len(group) > 1 else None
        design = build_design(covariates, spells.covariates[rows], failed, within)
        shapes = len(group) - (exponential_last and group[-1] == everyone[-1])
        try:
            peak = maximise_weibull(spells.years[rows], failed, design, own, shapes)
        except FitError as error:
            raise FitError(
                marked("for {number} past failures, {reason}", number=label, reason=error)
            ) from error
        for position, index in enumerate(group):
            table = _parameters(labels[index], peak, design, position, shapes)
            shape, rate, *effects = table["estimate"]
            by_term = dict(zip(design.terms, effects, strict=True))
            fitted.append(Stratum(starts[index], shape, rate, by_term))
            tables.append(table[int(position >= shapes) : 2])
        tables.append(table[2:].assign(stratum="all" if len(group) > 1 else label))
        log_likelihood += peak.log_likelihood
        notes += [
            marked("With {number} past failures: {note}", number=label, note=note)
            for note in design.notes
        ]
    parameters = pd.concat(tables, ignore_index=True)
    return Fit(Weibull(tuple(fitted)), parameters, log_likelihood, tuple(notes))


def maximise_weibull(
    years: Floats, failed: Floats, design: Design, stratum: Ints, shapes: int
) -> Maximum:
    """The first `shapes` strata have a free shape, and any other is exponential.

    The parameters are those shapes, each later stratum's step in level from the first, then the
    design's coefficients. In them, ln L is concave.
    """
    log_years, member = np.log(years), np.eye(stratum.max() + 1)[stratum]
    columns = np.hstack([member[:, :shapes] * log_years[:, None], member[:, 1:], design.matrix])
    offset = log_years * (stratum >= shapes)
    counts, observed = (failed @ member)[:shapes], failed @ columns
    constant, steps = failed @ (offset - log_years), np.zeros(member.shape[1] - 1)
    effects = slice(shapes + len(steps), None)

    def likelihood(at: Floats) -> tuple[float, Floats]:
        hazard = np.exp(columns @ at + offset)
        prior, slope, _ = design.prior(at[effects])
        value = counts @ np.log(at[:shapes]) + observed @ at + constant - hazard.sum() + prior
        return value, observed - hazard @ columns + np.r_[counts / at[:shapes], steps, slope]

    def hessian(at: Floats) -> Floats:
        own = np.diag(np.r_[-counts / at[:shapes] ** 2, steps, design.prior(at[effects])[2]])
        return own - (columns.T * np.exp(columns @ at + offset)) @ columns

    level = np.log((failed @ member) / (years @ member))
    start = np.r_[np.ones(shapes), level[1:] - level[0], level[0], np.zeros(len(design.terms))]
    return maximise(likelihood, start, hessian)


def _labels(starts: Sequence[int]) -> list[str]:
    closed = pairwise(starts)
    spans = [str(first) if first == end - 1 else f"{first}-{end - 1}" for first, end in closed]
    return [*spans, f"{starts[-1]}+"]


def _parameters(
    label: str, peak: Maximum, design: Design, stratum: int, shapes: int
) -> pd.DataFrame:
    """One stratum's shape, rate and effects."""
    size = len(design.terms) + 1
    jacobian = np.zeros((size + 1, len(peak.parameters)))
    jacobian[1:, -size:] = design.to_effects
    if stratum < shapes:
        jacobian[0, stratum] = 1
    if stratum > 0:
        jacobian[1, shapes + stratum - 1] = 1
    shape, intercept, *effects = jacobian @ peak.parameters
    shape = shape if stratum < shapes else 1.0
    rate, jacobian[1] = rate_and_slope(shape, intercept, jacobian[0], jacobian[1])
    names = ["shape", "rate", *(term.name for term in design.terms)]
    return peak.table(label, names, np.r_[shape, rate, effects], jacobian)

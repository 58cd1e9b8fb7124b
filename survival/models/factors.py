"""Which covariates matter: Cox regression by past failures, pruned by Wald's test.

This is Eisenbeis's (1994) first step, sections 5.3.2.1 and 5.3.2.2.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from survival.message import Message, marked
from survival.models.intervals import STRATA, intervals
from survival.models.model import require_failures
from survival.records.design import build_design
from survival.records.history import History
from survival.records.terms import Term
from survival.statistics.cox import CoxFit, fit_cox

SIGNIFICANCE = 0.05
COLUMNS = (
    "term",
    "kept",
    "estimate",
    "standard_error",
    "hazard_ratio",
    "p_value",
    "p_proportional",
)


@dataclass(frozen=True)
class Factors:
    """`table` has `COLUMNS`. A dropped term's figures are those of the last fit that held it."""

    kept: tuple[Term, ...]
    table: pd.DataFrame
    notes: tuple[Message, ...]


def select_factors(
    history: History, covariates: Sequence[Term], strata: Sequence[int] = STRATA
) -> Factors:
    """Drop the least significant covariate until all pass. Categories go or stay together.

    Times are counted in whole months, so that the work does not grow with distinct days.
    """
    require_failures(history)
    spells = intervals(history)
    stratum = spells.strata(strata)[1]
    design = build_design(covariates, spells.covariates, spells.failed.astype(float), stratum)
    # A category with next to no failures has no finite effect here, so its pipes are set aside.
    values = design.matrix[:, 1:] * design.scale + design.centre
    rows = ~(values[:, design.thin] > 0.5).any(axis=1)
    months, failed = np.ceil(12 * spells.years[rows]), spells.failed[rows]
    owners = [term if term in covariates else Term(term.column) for term in design.terms]

    held, tables = np.flatnonzero(~design.thin).tolist(), []
    while held:
        fit = fit_cox(months, failed, values[rows][:, held], strata=stratum[rows])
        table = _table([design.terms[index] for index in held], fit)
        members = {owners[i]: [owners[j] == owners[i] for j in held] for i in held}
        chances = {owner: _wald(fit, inside) for owner, inside in members.items()}
        weakest = max(chances, key=chances.__getitem__)
        if chances[weakest] <= SIGNIFICANCE:
            tables.append(table)
            break
        tables.append(table[members[weakest]].assign(kept=False))
        held = [index for index in held if owners[index] != weakest]

    table = pd.concat(tables[::-1], ignore_index=True) if tables else pd.DataFrame(columns=COLUMNS)
    untested = [owner for owner, thin in zip(owners, design.thin, strict=True) if thin]
    kept = {*untested, *(owners[index] for index in held)}
    return Factors(tuple(term for term in covariates if term in kept), table, _notes(table))


def _wald(fit: CoxFit, inside: list[bool]) -> float:
    estimates = fit.estimates[inside]
    statistic = estimates @ np.linalg.solve(fit.covariance[np.ix_(inside, inside)], estimates)
    return float(chdtrc(len(estimates), statistic))


def _table(terms: Sequence[Term], fit: CoxFit) -> pd.DataFrame:
    figures = (
        fit.estimates,
        fit.standard_errors,
        np.exp(fit.estimates.clip(max=700)),
        fit.p_values,
    )
    columns = ([term.name for term in terms], True, *figures, fit.proportional_hazards_p)
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))


def _notes(table: pd.DataFrame) -> tuple[Message, ...]:
    kept = table[table["kept"].astype(bool)]
    drifting = kept["term"][kept["p_proportional"] < SIGNIFICANCE / max(len(kept), 1)]
    if drifting.empty:
        return ()
    return (
        marked(
            "Hazards are not proportional for {terms}: the effect changes with the time since a "
            "failure, which the Cox and Weibull models average out.",
            terms=", ".join(drifting),
        ),
    )

"""The covariate matrix of a fit: categories expanded, rare ones pooled, useless terms dropped."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from survival.arrays import Bools, Floats, Ints
from survival.message import Message, marked
from survival.records.terms import Term

FEW_FAILURES = 5
RARE_SHARE = 0.02


@dataclass(frozen=True)
class Design:
    """`matrix` is a column of ones, then each term centred and scaled for a well-behaved search.

    `thin` marks the categories with too few failures for maximum likelihood alone.
    """

    terms: tuple[Term, ...]
    matrix: Floats
    centre: Floats
    scale: Floats
    thin: Bools
    notes: tuple[Message, ...]

    @property
    def to_effects(self) -> Floats:
        """The linear map from the matrix's coefficients to (intercept, effects) in real units."""
        unscale = np.diag(np.r_[1.0, 1 / self.scale])
        unscale[0, 1:] = -self.centre / self.scale
        return unscale

    def prior(self, coefficients: Floats) -> tuple[float, Floats, Floats]:
        """Log prior on the thin categories, with its gradient and the diagonal of its Hessian.

        Each gets one imaginary failure at the reference category's rate. With no real failure its
        effect would otherwise run to minus infinity.
        """
        per_unit = np.r_[0.0, self.thin / self.scale]
        effect = coefficients * per_unit
        growth = np.expm1(effect)
        return float(np.sum(effect - growth)), -growth * per_unit, -(growth + 1) * per_unit**2


def build_design(
    covariates: Sequence[Term], table: pd.DataFrame, failures: Floats, strata: Ints | None = None
) -> Design:
    """`failures` counts those on each row of `table`. A text column becomes its categories.

    Where each of the rows' `strata` has its own level, a term must vary within them.
    """
    notes: list[Message] = []
    wanted: list[Term] = []
    for term in covariates:
        if term.form == "value" and not pd.api.types.is_numeric_dtype(table[term.column]):
            wanted += _categories(table[term.column], failures, notes)
        else:
            wanted.append(term)

    raw = np.empty((len(table), len(wanted)), order="F")
    for index, term in enumerate(wanted):
        raw[:, index] = term.values(table)
    centre, scale = raw.mean(axis=0), raw.std(axis=0)
    varies = scale > 1e-9 * np.maximum(1, np.abs(centre))
    scaled = (raw - centre) / np.where(varies, scale, np.inf)
    within = scaled
    if strata is not None:
        within = scaled - pd.DataFrame(scaled).groupby(strata).transform("mean").to_numpy()
    correlation = within.T @ within / len(table)

    kept: list[int] = []
    for index, term in enumerate(wanted):
        if not varies[index]:
            notes.append(
                marked("{term} is the same for every pipe, so it was left out.", term=term.name)
            )
        elif np.linalg.eigvalsh(correlation[np.ix_([*kept, index], [*kept, index])])[0] < 1e-8:
            notes.append(
                marked(
                    "{term} follows from the other covariates, so it was left out.", term=term.name
                )
            )
        else:
            kept.append(index)

    terms = tuple(wanted[index] for index in kept)
    seen = failures @ raw[:, kept]
    is_group = [term.is_category or term.form == "above" for term in terms]
    thin = np.array(is_group, dtype=bool) & (seen < FEW_FAILURES)
    notes += [
        marked(
            "{term} has {count:.0f} recorded failure(s): its effect is drawn towards zero.",
            term=term.name,
            count=count,
        )
        for term, count, is_thin in zip(terms, seen, thin, strict=True)
        if is_thin
    ]
    matrix = np.column_stack([np.ones(len(table)), scaled[:, kept]])
    return Design(terms, matrix, centre[kept], scale[kept], thin, tuple(notes))


def _categories(column: pd.Series, failures: Floats, notes: list[Message]) -> list[Term]:
    """One term per category but the one that failed most, which is the reference."""
    name = str(column.name)
    codes, values = pd.factorize(np.asarray(column), sort=True)
    totals = (np.bincount(codes + 1, weights)[1:] for weights in (failures, None))  # blanks are -1
    levels = pd.DataFrame(dict(zip(("sum", "size"), totals, strict=True)), values)
    rare = (levels["sum"] < 2 * FEW_FAILURES) & (levels["size"] < RARE_SHARE * len(column))
    reference = levels["sum"].idxmax()
    rare[reference] = False
    common = tuple(levels.index[~rare])
    terms = [Term(name, "is", (level,)) for level in common if level != reference]
    if rare.any():
        pooled = ", ".join(levels.index[rare][:12]) + (", ..." if rare.sum() > 12 else "")
        notes.append(
            marked(
                "Rare values of {column} share one effect: {values}.", column=name, values=pooled
            )
        )
        terms.append(Term(name, "other", common))
    return terms

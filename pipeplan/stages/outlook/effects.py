"""What shortens a pipe's service: Cox's model, and Weibull's with covariates, by count."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from pipeplan.errors import CaseError
from pipeplan.language import tr, worded
from pipeplan.remarks import Remarks
from pipeplan.stages.outlook.assets import AssetBase
from survival.errors import FitError
from survival.records.design import Design, build_design
from survival.service_life.fits import FEWEST_REMOVALS
from survival.service_life.lives import Lives
from survival.service_life.regression import fit_weibull_regression
from survival.statistics.cox import fit_cox

_EFFECTS = [
    "model",
    "term",
    "estimate",
    "standard_error",
    "hazard_ratio",
    "p_value",
    "proportional_hazards_p",
]
_RESIDUALS = ["term", "age", "residual"]


def removal_effects(assets: AssetBase) -> tuple[pd.DataFrame, pd.DataFrame, Remarks]:
    """The effects of both models, and Cox's Schoenfeld residuals. Empty with too few removals."""
    effects, residuals = pd.DataFrame(columns=_EFFECTS), pd.DataFrame(columns=_RESIDUALS)
    sample, terms = assets.sample, assets.register.covariates
    if sample is None or not terms:
        return effects, residuals, Remarks()
    table = assets.register.attributes.iloc[sample.rows]
    usable = _usable(assets, table)
    lives, notes = sample.lives.take(usable), []
    if not usable.all():
        notes.append(
            tr(
                "effects.csv leaves out {count:,} pipe(s) that lack a covariate.",
                count=np.sum(~usable),
            )
        )
    if lives.removed.sum() < FEWEST_REMOVALS:
        return effects, residuals, Remarks.of(notes)
    design = build_design(terms, table[usable], lives.removed * 1.0)
    if not design.terms:
        return effects, residuals, Remarks.of(notes)
    tables = []
    try:
        cox, residuals = _cox(lives, design)
        tables.append(cox)
    except FitError as error:
        notes.append(
            tr("effects.csv has no Cox model of removals: {reason}.", reason=worded(error))
        )
    try:
        tables.append(_weibull(lives, design))
    except FitError as error:
        notes.append(
            tr("effects.csv has no Weibull model of removals: {reason}.", reason=worded(error))
        )
    if tables:
        effects = pd.concat(tables, ignore_index=True).reindex(columns=_EFFECTS)
    return effects, residuals, Remarks.of(notes)


def _usable(assets: AssetBase, table: pd.DataFrame) -> np.ndarray:
    usable = np.ones(len(table), bool)
    for term in assets.register.covariates:
        column = table[term.column]
        if pd.api.types.is_numeric_dtype(column):
            if term.is_category:
                raise CaseError(
                    tr('outlook.covariates: "{term}" needs a column of text.', term=term.name)
                )
            with np.errstate(all="ignore"):
                usable &= np.isfinite(term.values(table))
    return usable


def _cox(lives: Lives, design: Design) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A category that was never removed has no finite effect, so its pipes are set aside."""
    values = design.matrix[:, 1:] * design.scale + design.centre
    is_category = np.array([term.is_category for term in design.terms])
    unseen = is_category & (lives.removed @ values < 0.5)
    rows = values @ unseen < 0.5
    names = np.array([term.name for term in design.terms])[~unseen]
    lives = lives.take(rows)
    # Ages start at 0, and the library wants positive times.
    fit = fit_cox(lives.last + 1.0, lives.removed, values[rows][:, ~unseen], lives.first + 1.0)
    effects = _rows("cox", names, fit.estimates, fit.standard_errors)
    residuals = pd.DataFrame(
        {
            "term": np.repeat(names, len(fit.event_times)),
            "age": np.tile(fit.event_times.astype(int) - 1, len(names)),
            "residual": fit.residuals.T.ravel(),
        }
    ).sort_values(["term", "age"], kind="stable", ignore_index=True)
    return effects.assign(proportional_hazards_p=fit.proportional_hazards_p), residuals


def _weibull(lives: Lives, design: Design) -> pd.DataFrame:
    fit = fit_weibull_regression(lives, design)
    names = np.array(["shape", "intercept", *(term.name for term in design.terms)])
    table = _rows("weibull", names, fit.estimates, fit.standard_errors)
    table.loc[:1, ["hazard_ratio", "p_value"]] = np.nan
    table.loc[0, "p_value"] = chdtrc(1, ((fit.estimates[0] - 1) / fit.standard_errors[0]) ** 2)
    return table


def _rows(model: str, names: np.ndarray, estimates: np.ndarray, errors: np.ndarray) -> pd.DataFrame:
    ratio = np.exp(estimates.clip(-700, 700))
    columns = (model, names, estimates, errors, ratio, chdtrc(1, (estimates / errors) ** 2))
    return pd.DataFrame(dict(zip(_EFFECTS, columns, strict=False)))

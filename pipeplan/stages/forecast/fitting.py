"""Every kind of failure model, fitted to one history with the case's settings."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pipeplan.case.sections.model import FAILURES_TO_FIT, Kind, ModelSection
from pipeplan.language import tr, worded
from survival.errors import FitError
from survival.models.factors import Factors, select_factors
from survival.models.level import record_years
from survival.models.model import FEWEST_FAILURES, FailureModel, Fit
from survival.models.weibull import CHANGING
from survival.records.history import History
from survival.records.terms import Term

_FAILURES_FOR_BLEND, _YEARS_FOR_BLEND = 150, 5


class CovariateChoice(NamedTuple):
    """The covariates to fit, and a note on any that `model.select` took out."""

    kept: Sequence[Term]
    notes: list[str]


@dataclass(frozen=True)
class Fitting:
    """Each fit is made once, when first asked for, and sees nothing but `history`."""

    settings: ModelSection
    history: History
    covariates: Sequence[Term]
    seed: int
    fitter: Callable[[Kind, "Fitting"], Fit]
    _done: dict[Kind, Fit | FitError] = field(default_factory=dict, init=False)

    def fit(self, kind: Kind) -> Fit:
        """Raises `FitError` where the records do not support this kind."""
        if kind not in self._done:
            try:
                fit = self.fitter(kind, self)
                self._done[kind] = replace(fit, model=self._with_ceiling(fit.model))
            except FitError as error:
                self._done[kind] = error
        if isinstance(done := self._done[kind], FitError):
            raise done
        return done

    def supports(self, kind: Kind) -> bool:
        with suppress(FitError):
            self.fit(kind)
        return isinstance(self._done[kind], Fit)

    @cached_property
    def factors(self) -> Factors:
        return select_factors(self.history, self.covariates, self.settings.strata)

    @cached_property
    def selection(self) -> CovariateChoice:
        if not self.settings.select:
            return CovariateChoice(self.covariates, [])
        try:
            kept = self.factors.kept
        except FitError as error:
            note = tr(
                "Every covariate is kept, since for Cox's model {reason}.", reason=worded(error)
            )
            return CovariateChoice(self.covariates, [note])
        dropped = ", ".join(term.name for term in self.covariates if term not in kept)
        return CovariateChoice(
            kept, [tr("Left out by Wald's test: {dropped}.", dropped=dropped)] if dropped else []
        )

    @property
    def fixed(self) -> list[Term]:
        """The selected covariates that no failure changes."""
        return [term for term in self.selection.kept if term.column not in CHANGING]

    @property
    def preferred(self) -> list[Kind]:
        """The richest kind that this much evidence bears, then those to fall back on."""
        failures = len(self.history.failure_pipe)
        has_own_terms = bool(self.settings.covariates) and failures >= FEWEST_FAILURES
        if failures < FAILURES_TO_FIT and not has_own_terms:
            return ["published"]
        if failures < _FAILURES_FOR_BLEND or len(record_years(self.history)) < _YEARS_FOR_BLEND:
            return ["general", "published"]
        return ["blend", "leyp", "general", "published"]

    def draw(self, kind: Kind, random: np.random.Generator) -> FailureModel:
        """With its parameters drawn within their error, where the kind can."""
        fit = self.fit(kind)
        return self._with_ceiling(fit.redraw(random)) if fit.redraw else fit.model

    def _with_ceiling(self, model: Any) -> Any:
        if hasattr(model, "ceiling_per_km"):  # the blend has its LEYP's
            return replace(model, ceiling_per_km=self.settings.ceiling_per_km)
        return model

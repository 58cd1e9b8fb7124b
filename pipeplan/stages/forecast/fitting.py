"""Every kind of failure model, fitted to one history with the case's settings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from pipeplan.case.model import Kind, Model
from survival.models.blend.fit import fit_blend
from survival.models.factors import Factors, select_factors
from survival.models.general import published
from survival.models.general_fit import fit_general
from survival.models.level import record_years
from survival.models.leyp_fit import fit_leyp
from survival.models.model import Fit, FitError
from survival.models.poisson_fit import fit_nhpp, fit_shamir_howard
from survival.models.weibull import CHANGING
from survival.models.weibull_fit import fit_weibull
from survival.records.history import History
from survival.records.terms import Term

_FAILURES_FOR_BLEND, _YEARS_FOR_BLEND = 150, 5


@dataclass(frozen=True)
class Fitting:
    """Each fit is made once, when first asked for, and sees nothing but `history`."""

    settings: Model
    history: History
    covariates: Sequence[Term]
    seed: int
    _done: dict[Kind, Fit | FitError] = field(default_factory=dict, init=False)

    def fit(self, kind: Kind) -> Fit:
        """Raises `FitError` where the records do not support this kind."""
        if kind not in self._done:
            try:
                self._done[kind] = self._with_ceiling(FITTERS[kind](self))
            except FitError as error:
                self._done[kind] = error
        if isinstance(done := self._done[kind], FitError):
            raise done
        return done

    @cached_property
    def factors(self) -> Factors:
        return select_factors(self.history, self.covariates, self.settings.strata)

    @cached_property
    def selection(self) -> tuple[Sequence[Term], list[str]]:
        """The covariates to fit, and a note on any that `model.select` took out."""
        if not self.settings.select:
            return self.covariates, []
        try:
            kept = self.factors.kept
        except FitError as error:
            return self.covariates, [f"Every covariate is kept, since for Cox's model {error}."]
        dropped = ", ".join(term.name for term in self.covariates if term not in kept)
        return kept, [f"Left out by Wald's test: {dropped}."] if dropped else []

    @property
    def fixed(self) -> list[Term]:
        """The selected covariates that no failure changes."""
        return [term for term in self.selection[0] if term.column not in CHANGING]

    @property
    def preferred(self) -> list[Kind]:
        """The richest kind that this much evidence bears, then those to fall back on."""
        failures = len(self.history.failure_pipe)
        if failures < _FAILURES_FOR_BLEND or len(record_years(self.history)) < _YEARS_FOR_BLEND:
            return ["general"]
        return ["blend", "leyp", "general"]

    def _with_ceiling(self, fit: Fit) -> Fit:
        model: Any = fit.model
        if hasattr(model, "ceiling_per_km"):  # the blend has its LEYP's
            return replace(fit, model=replace(model, ceiling_per_km=self.settings.ceiling_per_km))
        return fit


def _weibull(fitting: Fitting) -> Fit:
    return fit_weibull(
        fitting.history,
        fitting.selection[0],
        fitting.settings.strata,
        shared_effects=fitting.settings.shared_effects,
        exponential_last=fitting.settings.exponential_last,
    )


def _general(fitting: Fitting) -> Fit:
    strata = published(fitting.settings.general, list(fitting.history.attributes))
    return fit_general(fitting.history, fitting.fixed, strata, fitting.seed)


FITTERS: dict[Kind, Callable[[Fitting], Fit]] = {
    "blend": lambda it: fit_blend(it.history, it.fixed, it.fit("leyp"), it.seed),
    "leyp": lambda it: fit_leyp(it.history, it.fixed),
    "weibull": _weibull,
    "nhpp": lambda it: fit_nhpp(it.history, it.fixed),
    "shamir_howard": lambda it: fit_shamir_howard(it.history, it.fixed),
    "general": _general,
}

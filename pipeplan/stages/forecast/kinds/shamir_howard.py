"""Failures that grow exponentially with age."""

from pydantic import PositiveFloat

from pipeplan.stages.forecast.fitting import Fitting
from pipeplan.stages.forecast.schema import Law, effects_of
from survival.models.model import Fit
from survival.models.poisson import ShamirHoward
from survival.models.poisson_fit import fit_shamir_howard


def fit(fitting: Fitting) -> Fit:
    return fit_shamir_howard(fitting.history, fitting.fixed)


class Saved(Law):
    growth: float
    ceiling_per_km: PositiveFloat

    def build(self) -> ShamirHoward:
        return ShamirHoward(self.growth, self.rate, effects_of(self.effects), self.ceiling_per_km)

"""Failures as a power of age."""

from pydantic import PositiveFloat

from pipeplan.stages.forecast.fitting import Fitting
from pipeplan.stages.forecast.schema import Law, effects_of
from survival.models.model import Fit
from survival.models.poisson import Nhpp
from survival.models.poisson_fit import fit_nhpp


def fit(fitting: Fitting) -> Fit:
    return fit_nhpp(fitting.history, fitting.fixed)


class Saved(Law):
    shape: PositiveFloat
    ceiling_per_km: PositiveFloat

    def build(self) -> Nhpp:
        return Nhpp(self.shape, self.rate, effects_of(self.effects), self.ceiling_per_km)

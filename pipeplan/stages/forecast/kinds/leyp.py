"""LEYP: each failure raises the rate of the next."""

from pydantic import PositiveFloat

from pipeplan.stages.forecast.fitting import Fitting
from pipeplan.stages.forecast.schema import Law, effects_of
from survival.models.leyp import Leyp
from survival.models.leyp_fit import fit_leyp
from survival.models.model import Fit


def fit(fitting: Fitting) -> Fit:
    return fit_leyp(fitting.history, fitting.fixed)


class Saved(Law):
    alpha: PositiveFloat
    shape: PositiveFloat
    ceiling_per_km: PositiveFloat

    def build(self) -> Leyp:
        return Leyp(
            self.alpha, self.shape, self.rate, effects_of(self.effects), self.ceiling_per_km
        )

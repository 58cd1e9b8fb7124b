"""Another network's model, corrected by this one's records."""

from pydantic import PositiveFloat

from pipeplan.stages.forecast.fitting import Fitting
from pipeplan.stages.forecast.schema import SavedEffects, SavedStrata, effects_of
from survival.models.general import General, published
from survival.models.general_fit import fit_general
from survival.models.model import Fit


def fit(fitting: Fitting) -> Fit:
    strata = published(fitting.settings.general, list(fitting.history.attributes))
    return fit_general(fitting.history, fitting.fixed, strata, fitting.seed)


class Saved(SavedStrata):
    log_factor: float
    corrections: SavedEffects
    ceiling_per_km: PositiveFloat

    def build(self) -> General:
        corrections = effects_of(self.corrections)
        return General(self.laws(), self.log_factor, corrections, self.ceiling_per_km)

"""Weibull laws on the times between failures."""

from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, PositiveFloat

from pipeplan.stages.forecast.fitting import Fitting
from pipeplan.stages.forecast.schema import SavedStrata
from survival.models.model import Fit
from survival.models.weibull import Weibull
from survival.models.weibull_fit import fit_weibull


def fit(fitting: Fitting) -> Fit:
    return fit_weibull(
        fitting.history,
        fitting.selection.kept,
        fitting.settings.strata,
        shared_effects=fitting.settings.shared_effects,
        exponential_last=fitting.settings.exponential_last,
    )


class Saved(SavedStrata):
    days_per_year: PositiveFloat
    ceiling_per_km: Annotated[
        PositiveFloat | None, BeforeValidator(lambda value: None if value == np.inf else value)
    ]

    def build(self) -> Weibull:
        return Weibull(self.laws(), self.days_per_year, self.ceiling_per_km or np.inf)

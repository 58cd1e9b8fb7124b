"""Published rates by material and diameter, corrected by this network's records."""

from pydantic import Field, PositiveFloat, field_validator

from pipeplan.language import tr
from pipeplan.stages.forecast.fitting import Fitting
from pipeplan.stages.forecast.schema import SavedPart, require
from survival.models.model import Fit
from survival.models.published import RATES, MaterialRates, Published, fit_published

_Rates = dict[str, tuple[PositiveFloat, PositiveFloat, PositiveFloat, PositiveFloat]]


def fit(fitting: Fitting) -> Fit:
    return fit_published(fitting.history)


class Saved(SavedPart):
    rates: _Rates
    growth: float = Field(ge=-0.2, le=0.2)
    level: PositiveFloat
    ceiling_per_km: PositiveFloat

    @field_validator("rates")
    @classmethod
    def _has_every_material(cls, rates: _Rates) -> _Rates:
        missing = ", ".join(name for name in RATES if name not in rates)
        require(not missing, tr("there is no rate for {materials}", materials=missing))
        return rates

    def build(self) -> Published:
        rates = {name: MaterialRates(*row) for name, row in self.rates.items()}
        return Published(rates, self.growth, self.level, self.ceiling_per_km)

"""Other forecasts that the same records would have borne."""

import numpy as np
from threadpoolctl import threadpool_limits

from pipeplan.stages.forecast.counts import yearly_failures
from pipeplan.stages.forecast.stage import Forecast
from survival.arrays import Floats
from survival.models.model import Process
from survival.models.treated import Treated

_YEARS = 10


def plausible_factors(forecast: Forecast, draws: int, seed: int) -> Floats:
    """By (draw, pipe), the failures expected in ten years over those that `forecast` expects.

    Every other draw is of the model itself, and the rest go round the kinds that backtest about as
    well. Each has its parameters drawn within their error, or where it cannot, as when it is given
    or saved, the tilt of its ranking. It is then brought to the forecast's total, times a drawn
    error in level.
    """
    modelling, error, fitting = forecast.modelling, forecast.error, forecast.modelling.fitting
    drawn, random = error.draw(_YEARS, draws, seed), np.random.default_rng([seed, 2])
    factors = []
    with threadpool_limits(1), np.errstate(all="ignore"):
        own = _total(modelling.process)
        alternatives = [
            kind for kind in forecast.alternative_kinds if fitting and fitting.supports(kind)
        ]
        for draw in range(draws):
            kind = (
                alternatives[draw // 2 % len(alternatives)]
                if draw % 2 and alternatives
                else modelling.model.kind
            )
            model = fitting.draw(kind, random) if fitting else modelling.model.model
            process = Treated(model, modelling.is_given).process(modelling.history, modelling.start)
            process = process.take(modelling.active)
            if modelling.condition:
                process = process.scaled(modelling.condition.drawn(random))
            other = _total(process)
            if not (fitting and fitting.fit(kind).redraw):
                other *= np.exp(error.loading * drawn.tilt[draw])
            factors.append(other / own * (own.sum() / other.sum()) * drawn.shared[draw].mean())
    return np.nan_to_num(factors, nan=1.0)


def _total(process: Process) -> Floats:
    return np.asarray(yearly_failures(process, _YEARS).sum(axis=1) + 1e-12)

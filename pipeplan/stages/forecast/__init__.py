"""Failure probabilities: the model, its choice, its backtests and its saved form."""

from pipeplan.stages.forecast.stage import Forecast, Modelling, forecast_failures, model_failures

__all__ = ["Forecast", "Modelling", "forecast_failures", "model_failures"]

"""The blend: cohorts, neighbours and a pipe's own record, calibrated on past forecasts."""

"""Failure records and covariates, as the models see them."""

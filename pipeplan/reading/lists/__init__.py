"""Prices, rules and yearly figures that a case keeps in spreadsheets."""

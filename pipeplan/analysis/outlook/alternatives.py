"""Which of the outlook's strategies do better than which."""

from collections.abc import Collection

import pandas as pd

_SAME_MONEY = 1.05
_CLEARLY_FEWER = 0.95


def _cost(strategies: pd.DataFrame) -> pd.Series:
    """With no prices, the length renewed stands for the money."""
    return strategies["level_financing" if "level_financing" in strategies else "mean_renewal_rate"]


def beaten_by(strategies: pd.DataFrame, policies: Collection[str]) -> list[str]:
    """For each row, the cheapest of `policies` that costs no more and has fewer failures, or ""."""
    if "expected_failures" not in strategies:
        return [""] * len(strategies)
    table = strategies.assign(cost=_cost(strategies))
    alternatives = table[table["strategy"].isin(policies)].sort_values(
        ["cost", "expected_failures"]
    )

    def first(cost: float, failures: float) -> str:
        better = (alternatives["cost"] <= cost) & (
            alternatives["expected_failures"] < failures * (1 - 1e-9)
        )
        return next(iter(alternatives["strategy"][better]), "")

    return list(map(first, table["cost"], table["expected_failures"]))


def safest_for_the_money(strategies: pd.DataFrame, policies: Collection[str]) -> str | None:
    """The policy with the fewest failures for about the first row's cost, if clearly fewer."""
    if "expected_failures" not in strategies:
        return None
    cost, failures = _cost(strategies), strategies["expected_failures"]
    fit = (cost <= _SAME_MONEY * cost.iloc[0]) & (failures < _CLEARLY_FEWER * failures.iloc[0])
    alternatives = strategies[fit & strategies["strategy"].isin(policies)]
    return next(iter(alternatives.sort_values("expected_failures")["strategy"]), None)

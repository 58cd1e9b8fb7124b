"""What the outlook's text and page are made from."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

NEAR_YEARS = 10
"""The years that `near_renewal_rate` covers."""


@dataclass(frozen=True, eq=False)
class OutlookData:
    """Each attribute holds the content of the result file of the same name."""

    summary: dict[str, Any]
    outlook: pd.DataFrame
    strategies: pd.DataFrame
    strategy_years: pd.DataFrame
    service_life: pd.DataFrame
    curves: pd.DataFrame
    laying_dates: pd.DataFrame
    data_issues: pd.DataFrame

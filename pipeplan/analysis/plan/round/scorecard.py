"""The forecast as it was issued, against the failures that came."""

import numpy as np
import pandas as pd

from optim.arrays import Floats
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.programme.issued import SCORECARD
from pipeplan.stages.programme.round.delivery import Delivery

TOP = 0.1
"""The share of the network's length that counts as ranked first."""
WHOLE_YEAR = 0.97
"""The share of a year that the log must cover for its count to be judged."""


def scorecard_table(delivery: Delivery, inventory: Inventory) -> pd.DataFrame | None:
    """A row for each past year, each against the last plan issued before it."""
    issued = delivery.issued
    if issued.years is None:
        return None
    past = issued.years[issued.years["year"] < delivery.start]
    on_top, top_share = _ranked_first(delivery, inventory)
    rows = []
    for year in past.to_dict("records"):
        first, end = (np.datetime64(f"{int(year['year']) + n:04d}-01-01") for n in (0, 1))
        struck = inventory.failure_pipe[
            (inventory.failure_date >= first) & (inventory.failure_date < end)
        ]
        share = _share_recorded(inventory, first, end)
        rows.append(
            {
                "year": year["year"],
                "forecast": year["expected_failures"],
                "forecast_low": year["failures_low"],
                "forecast_high": year["failures_high"],
                "observed": len(struck) if share else np.nan,
                "share_observed": share,
                "forecast_if_nothing_renewed": year["failures_if_nothing_renewed"],
                "top_length_share": top_share,
                "observed_on_top": on_top[struck].sum() if share and top_share > 0 else np.nan,
            }
        )
    if issued.scorecard is not None:
        earlier = issued.scorecard[issued.scorecard["year"] < issued.start]
        rows = [*earlier.to_dict("records"), *rows]
    table = pd.DataFrame(rows, columns=SCORECARD, dtype=float)
    return table.astype({"year": int, "observed": "Int64", "observed_on_top": "Int64"})


def _share_recorded(inventory: Inventory, first: np.datetime64, end: np.datetime64) -> float:
    records = inventory.records
    if records.first is None or records.end is None:
        return 0.0
    days = np.minimum(end, records.end) - np.maximum(first, records.first)
    return max(float(days / (end - first)), 0.0)


def _ranked_first(delivery: Delivery, inventory: Inventory) -> tuple[Floats, float]:
    """By today's pipe, whether it was among those with most failures forecast by the metre; and
    their share of the length.
    """
    if (old := delivery.issued.pipes) is None or old["failures_next_year"].isna().all():
        return np.zeros(len(inventory.pipes)), np.nan
    rate = old["failures_next_year"] / old["length"]
    ranked = old.loc[rate.sort_values(ascending=False, kind="stable").index]
    before = ranked["length"].cumsum() - ranked["length"]
    top = ranked[before < TOP * ranked["length"].sum() * (1 - 1e-9)]
    traces = [delivery.traces[name] for name in top["id"] if name in delivery.traces]
    ids = [*top["id"], *(name for trace in traces for name in trace.successors)]
    is_top = inventory.pipes["id"].isin(ids).to_numpy(float)
    return is_top, float(top["length"].sum() / old["length"].sum())

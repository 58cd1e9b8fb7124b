"""Planned against built, job by job; and the record of built works that the next round reads."""

import numpy as np
import pandas as pd

from pipeplan.analysis.plan.works.jobs import distinct
from pipeplan.reading.programme.issued import BUILT_NUMBERS, BUILT_TEXTS
from pipeplan.stages.programme.round.delivery import Delivery

_COLUMNS = [
    *("job", "planned_year", "status", "planned_cost", "actual_cost", "street"),
    *("planned_length", "built_length", "built_year", "source"),
]
_ORDER = [
    *("slipped", "partly_built", "under_way", "postponed", "cancelled", "gone"),
    *("built", "unplanned"),
]


def delivery_table(delivery: Delivery) -> pd.DataFrame:
    """A row for each job that was due, or of which there is news. The slipped ones are first."""
    works = delivery.this_round
    rows = [
        _job(own)
        for _, own in works.groupby(["planned_year", "job"], dropna=False)
        if (own["status"] != "planned").any()
    ]
    table = pd.DataFrame(rows, columns=_COLUMNS)
    table = table.sort_values("status", key=lambda s: s.map(_ORDER.index), kind="stable")
    years = dict.fromkeys(["planned_year", "built_year"], "Int64")
    amounts = dict.fromkeys(
        ["planned_cost", "actual_cost", "planned_length", "built_length"], float
    )
    return table.astype(years | amounts).reset_index(drop=True)


def _job(works: pd.DataFrame) -> list[object]:
    built, first = works[works["status"] == "built"], works.iloc[0]
    is_planned, others = (
        pd.notna(first["planned_year"]),
        set(works["status"]) - {"built", "planned"},
    )
    if len(built) == len(works):
        status = "built" if is_planned else "unplanned"
    elif len(built) and "under_way" not in others:
        status = "partly_built"
    else:
        status = min(others, key=_ORDER.index)
    return [
        first["job"],
        first["planned_year"],
        status,
        works["planned_cost"].sum(min_count=len(works)),
        built["actual_cost"].sum(min_count=1),
        distinct(works["street"].to_numpy()),
        works["length"].sum(min_count=1) if is_planned else np.nan,
        built["length"].sum(),
        built["year"].max(),
        distinct(works["source"].to_numpy()),
    ]


def built_table(delivery: Delivery) -> pd.DataFrame:
    """A row for each pipe built in any round so far."""
    table = delivery.built[[*BUILT_TEXTS, *BUILT_NUMBERS]]
    return table.sort_values(["year", "job", "id"], ignore_index=True)

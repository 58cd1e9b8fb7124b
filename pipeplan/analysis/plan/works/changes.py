"""What changed since the last round's programme."""

import numpy as np
import pandas as pd

from pipeplan.analysis.plan.findings import Findings
from pipeplan.analysis.plan.tables import pipe_table
from pipeplan.pipeline import Study


def changes_since_last_round(study: Study) -> Findings:
    if (previous := study.programme.instance.last_round.years) is None:
        return Findings(tables={"changes": None})
    changes = change_table(previous, pipe_table(study), study.inventory.start_year)
    return Findings(tables={"changes": changes})


def change_table(previous: pd.Series, pipes: pd.DataFrame, start_year: int) -> pd.DataFrame:
    """One row for each pipe of either programme. `previous` is the earlier year by id."""
    before = previous.rename("previous_year").rename_axis("id").astype("Int64").reset_index()
    now = pipes[["id", "worksite", "length", "planned_year"]].rename(
        columns={"planned_year": "year"}
    )
    table = now.merge(before, on="id", how="outer").dropna(
        subset=["year", "previous_year"], how="all"
    )
    old, new = (table[name].to_numpy(float, na_value=np.nan) for name in ("previous_year", "year"))
    verdicts = {
        "added": np.isnan(old),
        "done": (old < start_year) & np.isnan(new),
        "dropped": np.isnan(new),
        "earlier": new < old,
        "later": new > old,
    }
    table["change"] = np.select(list(verdicts.values()), list(verdicts), "same")
    columns = ["id", "worksite", "length", "previous_year", "year", "change"]
    return table[columns].sort_values(["change", "worksite", "id"], ignore_index=True)

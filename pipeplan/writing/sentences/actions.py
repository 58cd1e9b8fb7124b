"""The totals of each action, under the name that a reader sees."""

import pandas as pd

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.sentences import names


def action_totals(run: RunData) -> pd.DataFrame:
    """A row for each action that the case offers, renewal first."""
    totals = pd.DataFrame.from_dict(run.summary["actions"], orient="index")
    avoided = run.programme.groupby("action")["failures_avoided"].sum()
    return totals.assign(
        failures_avoided=avoided.reindex(totals.index, fill_value=0.0),
        name=totals.index.map(names.action),
    )

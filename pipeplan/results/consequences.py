"""The columns of `pipes.csv`, and the entries of `summary.json`, on what failures do."""

from typing import Any

import numpy as np

from hydraulics.indices import log_non_satisfaction
from pipeplan.pipeline import Study


def consequence_columns(study: Study) -> dict[str, Any]:
    share, unserved = study.criticality.unserved_share, study.costs.unserved_m3
    if share is None or unserved is None:
        return {}
    tree = study.trees.result
    log_index = log_non_satisfaction(tree.p_next_year, share)
    return {
        "unserved_share": share,
        "non_satisfaction": np.exp(log_index),
        "log_non_satisfaction": np.where(np.isfinite(log_index), log_index, np.nan),
        "unserved_m3_per_year": tree.failures[:, 0] * unserved,
    }


def consequence_summary(study: Study) -> dict[str, Any]:
    failures = study.programme.outcome.failures.sum(axis=1)
    return {"repair_cost": float(failures @ study.costs.repair)}

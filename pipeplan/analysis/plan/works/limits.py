"""What the plan's works come to, against each of `works.limit`."""

from typing import cast

import numpy as np
import pandas as pd

from optim.model.rules.works_limit import WorksLimit
from pipeplan.analysis.plan.findings import Findings
from pipeplan.case.selection import named
from pipeplan.pipeline import Study


def limits_achieved(study: Study) -> Findings:
    """A row for each year of a yearly limit, and one with no year for a programme's limit."""
    solution, entries = study.programme.solution, dict(named("works.limit", study.case.works.limit))
    years = solution.problem.first_year + np.arange(solution.problem.years)
    rules = {rule.name: rule for rule in study.programme.instance.works_rules}
    parts = [
        pd.DataFrame(
            {
                "limit": rule.name,
                "label": entries[rule.name].label,
                "column": entries[rule.name].column,
                "per": entries[rule.name].per,
                "year": pd.Series(years if rule.yearly else [None], dtype="Int64"),
                "achieved": rule.achieved(solution),
                "min": np.nan if rule.least is None else rule.least,
                "max": np.nan if rule.most is None else rule.most,
            }
        )
        for rule in (cast(WorksLimit, rules[name]) for name in entries)
    ]
    return Findings(tables={"limits": pd.concat(parts, ignore_index=True) if parts else None})

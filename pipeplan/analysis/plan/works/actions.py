"""What the plan does besides renewing: lining, anodes and the like."""

import numpy as np
import pandas as pd

from optim.model.solution import Solution
from pipeplan.analysis.plan.findings import Findings
from pipeplan.pipeline import Study
from pipeplan.reading.programme.listing import RENEW


def action_names(solution: Solution) -> np.ndarray:
    """By pipe; `RENEW` too for a pipe left out."""
    names = [RENEW, *(action.name for action in solution.problem.actions)]
    return np.array(names, dtype=object)[solution.action]


def length_treated(solution: Solution) -> float:
    """Metres that get an action other than renewal."""
    return float(solution.problem.length[solution.action > 0].sum())


def other_actions(study: Study) -> Findings:
    """Only where the case offers any."""
    solution = study.programme.solution
    if not solution.problem.actions:
        return Findings(tables={"actions": None})
    table = pd.concat(_years(solution, n) for n in range(1 + len(solution.problem.actions)))
    totals = table.groupby("action", sort=False)[["jobs", "pipes", "length", "spend"]].sum()
    treated = table[table["action"] != RENEW].groupby("year")["length"].sum()
    return Findings(
        summary={"actions": totals.to_dict("index")},
        years={
            "length_treated": treated.to_numpy(),
            "own_budget_spend": (solution.spend - solution.budgeted_spend).round(6) + 0,
        },
        tables={"actions": table.sort_values("year", kind="stable", ignore_index=True)},
    )


def _years(solution: Solution, number: int) -> pd.DataFrame:
    problem, (action, _, year) = solution.problem, solution.openings
    own = solution.action[solution.planned] == number
    other = problem.actions[number - 1] if number else None
    return pd.DataFrame(
        {
            "year": problem.first_year + np.arange(problem.years),
            "action": other.name if other else RENEW,
            "jobs": np.bincount(year[action == number], minlength=problem.years),
            "pipes": solution.by_year(own * 1.0).astype(int),
            "length": solution.by_year(own * problem.length[solution.planned]),
            "spend": solution.spend_on(number),
            "own_budget": np.nan if other is None or other.budget is None else other.budget,
        }
    )

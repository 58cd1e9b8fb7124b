"""One pipe's renewal tree, followed forward: its states, their chances, and the moves between."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from optim.model.problem import DEFERRED
from optim.trees.process import advance
from optim.trees.tree import SolvedTrees
from pipeplan.pipeline import Study

WAIT, RENEW = "wait", "renew"
LEAST_SHOWN = 0.001
"""The chance below which a state is not drawn."""
_YEARS, _MOST_FAILURES = 10, 5


@dataclass(frozen=True)
class TreeStates:
    """A state is a 1 January and the number of failures since the start. Works end a branch.

    states: `year`, `failures`, `decision` and `probability`. A state has several rows where the
        decision also depends on when the pipe last failed, or on a count above `most_failures`.
    moves: the `probability` of waiting in `year` with `failures`, and having `then` a year later.
    most_failures: the highest count told apart. It stands for that many or more.
    planned_year, planned_works: the pipe's place in the programme, if it has one.
    """

    pipe: str
    years: range
    states: pd.DataFrame
    moves: pd.DataFrame
    most_failures: int
    planned_year: int | None
    planned_works: str

    @property
    def shown(self) -> pd.DataFrame:
        return self.states[self.states["probability"] >= LEAST_SHOWN]


def tree_states(study: Study, pipe: int) -> TreeStates:
    """Over ten years, or up to the pipe's date in the plan, but never past the tree's horizon."""
    tree, horizon = study.trees.tree.take(np.array([pipe])), int(study.trees.result.horizons[pipe])
    (solved,) = tree.solved(horizon, tree.new_pipe_cost(horizon))
    solution, first = study.programme.solution, study.inventory.start_year
    planned = None if solution.plan[pipe] == DEFERRED else int(solution.plan[pipe])
    years = range(first, first + min(max(_YEARS, (planned or 0) + 1), horizon))
    works = [RENEW, *study.priced_actions.names]
    states, moves = _followed(solved, years, [WAIT, *works])

    by_count = states.groupby(["year", "failures"], as_index=False)["probability"].sum()
    likely = by_count["failures"][by_count["probability"] >= LEAST_SHOWN]
    most = int(np.clip(likely.max(), 1, _MOST_FAILURES))
    return TreeStates(
        pipe=str(study.inventory.active["id"].iloc[pipe]),
        years=years,
        states=_pooled(states, most),
        moves=_pooled(moves, most),
        most_failures=most,
        planned_year=None if planned is None else first + planned,
        planned_works=works[solution.action[pipe]],
    )


def _followed(
    solved: SolvedTrees, years: range, decisions: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`decisions` names waiting, renewal, then each action."""
    states, moves = [], []
    for step, (year, chance) in enumerate(zip(years, solved.followed(), strict=False)):
        action = solved.action(step)
        renews = solved.waiting[step] >= solved.renewal[step]
        chosen = np.where(renews, 1, np.where(action > 0, action + 1, 0))
        for count in range(len(chance)):
            for number, decision in enumerate(decisions):
                states.append((year, count, decision, chance[count][chosen[count] == number].sum()))
            waiting = np.zeros_like(chance)
            waiting[count] = chance[count] * (chosen[count] == 0)
            later = advance(waiting, solved.risks[step], solved.has_clock).sum(axis=(1, 2))
            moves += [(year, count, then, part) for then, part in enumerate(later)]
    return (
        pd.DataFrame(states, columns=["year", "failures", "decision", "probability"]),
        pd.DataFrame(moves, columns=["year", "failures", "then", "probability"]),
    )


def _pooled(table: pd.DataFrame, most: int) -> pd.DataFrame:
    """With the counts above `most` as one, and without what cannot happen."""
    counts = {name: table[name].clip(upper=most) for name in ("failures", "then") if name in table}
    keys = list(table.columns.drop("probability"))
    pooled = table.assign(**counts).groupby(keys, as_index=False, sort=False).sum()
    return pooled[pooled["probability"] > 0].reset_index(drop=True)

"""Telling the planner why no plan meets the case."""

from collections.abc import Sequence

import pandas as pd

from optim.programme.rules.rule import Rule
from optim.solver.conflict import find_conflict
from optim.solver.formulation import NoPlanError
from pipeplan.errors import InfeasibleError
from pipeplan.stages.programme.instance import Instance
from pipeplan.stages.programme.notes import jobs_searched

_PIPES_SHOWN = 5


def infeasible(
    instance: Instance, rules: Sequence[Rule], ids: pd.Series, cause: NoPlanError
) -> InfeasibleError:
    limit = instance.settings.plan.time_limit
    if not cause.proven:
        return InfeasibleError(
            f"No plan that meets the rules was found in {limit:g} s, nor a proof that there is "
            "none. Raise plan.time_limit, or ease a rule."
        )
    conflict = find_conflict(instance.problem, rules, limit)
    names = [rule.name for rule in conflict.rules]
    together = f"{', '.join(names[:-1])} and {names[-1]} conflict" if names[1:] else None
    lines = [f"No plan is feasible: {together or f'{names[0]} cannot be met'}."]
    lines += [
        f"Shortfall: {rule.name} would have to allow {rule.shortfall(amount)}."
        for rule, amount in conflict.remedies
    ]
    if len(stuck := conflict.stuck):
        metres, shown = (
            instance.problem.length[stuck].sum(),
            ", ".join(ids.iloc[stuck[:_PIPES_SHOWN]]),
        )
        lines.append(
            f"These rules leave no year, for the pipe or its worksite, to {len(stuck):,} pipe(s) "
            f"of {metres:,.0f} m in all, such as {shown}."
        )
    aids = {
        "budget.carry_over": instance.financing.carry_over,
        "worksites.phasing": instance.problem.layout.reopens,
    }
    if "budget.annual" in names and (unused := [key for key, used in aids.items() if not used]):
        lines.append(f"{' or '.join(unused)} may help where single works are large.")
    if cause.cover is not None:
        lines.append(jobs_searched(instance.problem.layout, cause.cover))
    if len(names) < len(rules):
        lines.append("Other rules may bind once these are reconciled.")
    return InfeasibleError("\n".join(lines))

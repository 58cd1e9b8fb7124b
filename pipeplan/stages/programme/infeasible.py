"""Telling the planner why no plan meets the case."""

from collections.abc import Sequence

from optim.model.rules.rule import Rule
from optim.solver.conflict import find_conflict
from optim.solver.reformulation.formulation import NoPlanError
from pipeplan.case.selection import in_words
from pipeplan.errors import InfeasibleError
from pipeplan.language import either, listed, tr, worded
from pipeplan.stages.programme.instance import Instance
from pipeplan.stages.programme.notes import jobs_searched

_PIPES_SHOWN = 5


def infeasible(instance: Instance, rules: Sequence[Rule], cause: NoPlanError) -> InfeasibleError:
    limit = instance.settings.plan.time_limit
    if not cause.proven:
        return InfeasibleError(
            tr(
                "No plan that meets the rules was found in {seconds:g} s, nor a proof that there "
                "is none. Raise plan.time_limit, or ease a rule.",
                seconds=limit,
            )
        )
    conflict = find_conflict(instance.problem, rules, limit)
    names = [in_words(rule.name) for rule in conflict.rules]
    lines = [
        tr("No plan is feasible: {rules} conflict.", rules=listed(names))
        if names[1:]
        else tr("No plan is feasible: {rule} cannot be met.", rule=names[0])
    ]
    lines += [worded(rule.shortfall(amount)) for rule, amount in conflict.remedies]
    if len(stuck := conflict.stuck):
        lines.append(
            tr(
                "These rules leave no year, for the pipe or its worksite, to {count:,} pipe(s) of "
                "{metres:,.0f} m in all, such as {ids}.",
                count=len(stuck),
                metres=instance.problem.length[stuck].sum(),
                ids=", ".join(instance.pipe_ids[stuck[:_PIPES_SHOWN]]),
            )
        )
    aids = {
        "budget.carry_over": instance.financing.carry_over,
        "worksites.phasing": instance.problem.layout.reopens,
    }
    if "budget.annual" in names and (unused := [key for key, used in aids.items() if not used]):
        lines.append(tr("{keys} may help where single works are large.", keys=either(unused)))
    if cause.cover is not None:
        lines.append(jobs_searched(instance.problem.layout, cause.cover))
    if len(names) < len(rules):
        lines.append(tr("Other rules may bind once these are reconciled."))
    return InfeasibleError("\n".join(lines))

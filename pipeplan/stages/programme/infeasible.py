"""Telling the planner why no plan meets the case."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from optim.model.rules.rule import Rule
from optim.solver.conflict import Conflict, find_conflict
from optim.solver.reformulation.formulation import NoPlanError
from pipeplan.case.selection import in_words
from pipeplan.errors import InfeasibleError
from pipeplan.language import either, listed, tr, worded
from pipeplan.stages.programme.instance import Instance
from pipeplan.stages.programme.notes import jobs_searched
from pipeplan.stages.programme.round.delivery import few_of
from pipeplan.stages.programme.round.last_round import BUILT, COMMITTED

_PIPES_SHOWN = 5
_MOST_EASINGS = 12  # each mends one conflict, and another may lie behind it
_MARGIN = 1 + 1e-11  # on a shortfall, for the solver's rounding


class CommitmentConflictError(InfeasibleError):
    """Committed works break a limit that can give way to them. In `eased`, it has."""

    eased: Instance | None = None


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
    else:
        lines += _works_at_fault(instance, conflict)
    if COMMITTED in names:
        lines.append(
            tr(
                "To release a committed job, mark it postponed in replan.built, or "
                "lower replan.committed_until."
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
    if (eased := _eased_for_commitments(instance, conflict)) is None:
        return InfeasibleError("\n".join(lines))
    error = CommitmentConflictError("\n".join(lines))
    error.eased = eased
    return error


def _works_at_fault(instance: Instance, conflict: Conflict) -> Iterator[str]:
    """For each rule that requires works: its jobs or else its pipes, the dearest first."""
    problem, jobs = instance.problem, instance.last_round.jobs
    for rule in conflict.rules:
        if not len(pipes := np.flatnonzero(rule.required(problem))):
            continue
        names = jobs[pipes] if rule.name == COMMITTED else instance.pipe_ids[pipes]
        price = pd.Series(problem.price[pipes, 0]).groupby(names).sum()
        yield tr(
            "{rule} requires {count:,} pipe(s), of {metres:,.0f} m in all: {names}.",
            rule=in_words(rule.name),
            count=len(pipes),
            metres=problem.length[pipes].sum(),
            names=few_of(list(price.sort_values(ascending=False, kind="stable").index)),
        )


def _eased_for_commitments(instance: Instance, conflict: Conflict) -> Instance | None:
    """Where commitments alone ask for works, and a limit other than the budget stands in their way.

    Such a limit binds several years together, so only a search tells how far it must give.
    """
    asking = [rule.name for rule in conflict.rules if not rule.holds_back_works()]
    if {*asking} - {"finance.loan.debt_ceiling", BUILT} != {COMMITTED}:
        return None
    for limit, amount in conflict.remedies:
        if limit.name != instance.budget_rule.name and len(instance.easings) < _MOST_EASINGS:
            return replace(instance, easings=(*instance.easings, (limit.name, amount * _MARGIN)))
    return None

"""Committed works always go ahead: the rules that hold them, and those that give way to them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from optim.model.financing import Financing
from optim.model.problem import Problem
from optim.model.rules.budget import Budget
from optim.model.rules.debt import DebtCeiling
from optim.model.rules.rule import Rule, fixed_works
from optim.model.solution import Solution
from optim.solver.overrun import least_overrun
from pipeplan.case.selection import in_words
from pipeplan.language import shown, tr, worded
from pipeplan.stages.programme.edits import Dated
from pipeplan.stages.programme.round.delivery import few_of
from pipeplan.stages.programme.round.last_round import COMMITTED
from pipeplan.stages.worksites import Worksites


def as_solution(works: Dated, jobs: np.ndarray, problem: Problem) -> Solution:
    """Formed jobs stay as they were named, unless they now touch or have grown too long."""
    plan, action = problem.empty_plan(), np.zeros(problem.pipes, np.int64)
    plan[works.pipes], action[works.pipes] = works.plan, works.action
    solution = Solution(problem, plan, actions=action)
    if problem.layout.longest is None or not len(works.pipes):
        return solution
    job, pipes = replace(solution, sites=pd.factorize(jobs)[0]).job.copy(), solution.planned
    metres = np.bincount(job[pipes], problem.length[pipes])
    overlong = pipes[metres[job[pipes]] > problem.layout.longest]
    job[overlong] = problem.pipes + overlong
    return replace(solution, sites=job).joined()


def with_later_visits(worksites: Worksites, committed: Dated, start: int) -> Worksites:
    """Where works are committed in a worksite in several years, each later year is a worksite."""
    visits = pd.DataFrame({"site": worksites.index[committed.pipes], "year": committed.plan})
    is_later = (visits["year"] > visits.groupby("site")["year"].transform("min")).to_numpy()
    if not is_later.any():
        return worksites
    later, number = np.unique(visits[is_later].to_numpy(), axis=0, return_inverse=True)
    index = worksites.index.copy()
    index[committed.pipes[is_later]] = len(worksites.names) + number.ravel()
    names = [f"{worksites.names[site]} ({start + year})" for site, year in later.tolist()]
    return replace(worksites, index=index, names=np.array([*worksites.names, *names], dtype=object))


def committed_works(rules: Sequence[Rule], problem: Problem) -> Solution:
    return fixed_works([rule for rule in rules if rule.name == COMMITTED], problem)


def with_overrun(financing: Financing, committed: Solution) -> Financing:
    """Each year's money is raised by what its committed works lack, and by no more."""
    bare = replace(financing, overrun=0.0)
    return replace(bare, overrun=least_overrun(committed, Budget(bare), [DebtCeiling(bare)]))


def rules_giving_way(rules: Sequence[Rule], committed: Solution) -> tuple[list[Rule], list[str]]:
    """The rules as eased, and a sentence on each breach that they now allow."""
    eased, sentences = [rule.giving_way_to(committed) for rule in rules], []
    for before, after in zip(rules, eased, strict=True):
        if after is not before:
            allowed = set(map(worded, after.violations(committed)))
            breaches = [
                how for how in map(worded, before.violations(committed)) if how not in allowed
            ]
            if breaches:
                text = tr(
                    "{rule} gives way to the committed works: {how}.",
                    rule=in_words(before.name),
                    how=few_of(breaches),
                )
                sentences.append(text)
    return eased, sentences


def easing_alerts(
    rules: Sequence[Rule], easings: Sequence[tuple[str, float]], jobs: np.ndarray
) -> Iterator[str]:
    for rule in rules:
        amount = sum(own for name, own in easings if name == rule.name)
        if amount and (limit := rule.as_limit()):
            text = tr(
                "{rule} gives way to the committed works: {how}.",
                rule=in_words(rule.name),
                how=few_of(jobs.tolist()),
            )
            yield f"{text} {worded(limit.shortfall(amount))}"


def overrun_alerts(financing: Financing, committed: Solution, jobs: np.ndarray) -> Iterator[str]:
    overrun, first = (
        np.full(committed.problem.years, financing.overrun),
        committed.problem.first_year,
    )
    for year in np.flatnonzero(overrun).tolist():
        is_due = committed.plan[committed.planned] == year
        names = jobs[committed.planned[is_due]]
        cost = pd.Series(committed.cost[is_due]).groupby(names).sum()
        dearest = cost.sort_values(ascending=False, kind="stable")
        yield tr(
            "The works committed for {year} overrun its budget by {overrun:,.0f}. They go ahead, "
            "and now cost {cost:,.0f}: {jobs}.",
            year=first + year,
            overrun=np.ceil(overrun[year]),
            cost=cost.sum(),
            jobs=few_of([f"{job} ({shown(own, ',.0f')})" for job, own in dearest.items()]),
        )

"""What a later job would really pay of its worksite's set-up.

A pipe whose tree says "renew" starts a job. Neighbours that are due too share the set-up with it.
Others join if they gain by it, and each can pay as much as it gains. The pipe pays the rest: all
of it among sound pipes, and little in a street that is failing as a whole.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optim.arrays import Floats, Ints
from optim.trees.induction import TreeAction
from optim.trees.process import (
    Counted,
    advance,
    blocks,
    initial_state,
    kept_states,
    mean_over,
    pipes_per_block,
)
from optim.trees.shortcuts import NegativeBinomialProcess, never_renewed
from optim.trees.tree import SolvedTrees, Tree

_ROUNDS = 6
_BLOCKS_TOGETHER = 4  # so that there are enough pipes of each top count
_TOP_COUNT = 12
_SCREENING_COUNT = 4
_NEGLIGIBLE = 1e-4  # of a renewal's price
_LEAST_SHARE = 1e-3
_TIMING = 1.15  # a later job is timed to suit the neighbours; this figure matches joint trees


def setup_shares(tree: Tree, worksite: Ints, setup: float, horizon: int) -> Floats:
    """By pipe. The renewal costs of `tree` leave the set-up out."""
    shares = np.full(len(worksite), float(setup))
    if not setup:
        return shares
    pipes = _in_company(np.arange(len(worksite)), worksite)
    pipes = _in_company(pipes[_may_renew(tree.take(pipes), horizon)], worksite)
    top = min(tree.process.take(pipes).top_count(horizon).max(initial=1), _TOP_COUNT)
    size = pipes_per_block(tree.process, horizon, top)
    sites = list(whole_sites(pipes, worksite, size))
    for first in range(0, len(sites), _BLOCKS_TOGETHER):
        together = sites[first : first + _BLOCKS_TOGETHER]
        site = np.concatenate([np.r_[1, np.diff(worksite[one]) > 0] for one in together])
        some = np.concatenate(together)
        shares[some] = _settled_shares(tree.take(some), site.cumsum() - 1, setup, horizon, top)
    return shares


def action_shares(
    tree: Tree, action: TreeAction, worksite: Ints, setup: float, horizon: int
) -> Floats:
    """The same for an action, whose `cash` leaves the set-up out.

    Repeated whenever it ends, it is like a renewal that removes a part of the upkeep for good.
    """
    shares, pipes = np.full(len(worksite), float(setup)), np.flatnonzero(action.cash < np.inf)
    own = tree.take(pipes).costs
    repeats = np.sum(own.discount ** np.arange(0, 2 * horizon, action.lasts))
    costs = replace(
        own,
        renewal=action.cash[pipes] * repeats,
        failure=own.failure * (1 - action.failure_factor),
        running=own.running * (1 - action.running_factor),
        actions=(),
    )
    if len(pipes):
        lasting = _ForGood(tree.process.take(pipes), None, costs)
        shares[pipes] = setup_shares(lasting, worksite[pipes], setup * repeats, horizon) / repeats
    return shares


class _ForGood(Tree):
    """Works that leave no cost behind, and that nothing forces."""

    @property
    def forces_renewal(self) -> bool:
        return False


def _in_company(pipes: Ints, worksite: Ints) -> Ints:
    return pipes[np.bincount(worksite[pipes])[worksite[pipes]] > 1]


def _may_renew(tree: Tree, horizon: int) -> Ints:
    """Renewal gains at most the upkeep in excess of the interest on its price, even with no
    set-up. Werey's convention renews every pipe in the end.
    """
    if tree.forces_renewal:
        return np.arange(len(tree.process))
    doubtful = np.arange(len(tree.process))
    if isinstance(tree.process, NegativeBinomialProcess):
        doubtful = doubtful[~never_renewed(tree.process, tree.costs, horizon, _SCREENING_COUNT)]
    tree, excess = tree.take(doubtful), np.zeros(len(doubtful))
    for pipes, risks in blocks(Counted(tree.process, _SCREENING_COUNT), horizon):
        costs, states = tree.costs.take(pipes), kept_states(risks, tree.process.has_clock)
        interest = costs.renewal * (1 - costs.discount)
        for year, risk in enumerate(risks):
            above = (costs.upkeep(risk.expected) - interest).clip(0)
            excess[pipes] += costs.discount**year * mean_over(states[year], above)
    return doubtful[excess > _NEGLIGIBLE * tree.costs.renewal]


def whole_sites(pipes: Ints, worksite: Ints, size: int) -> Iterator[Ints]:
    """About `size` pipes at a time. Only a worksite of more than twice that is cut."""
    pipes = pipes[np.argsort(worksite[pipes], kind="stable")]
    sites, start = worksite[pipes], 0
    while start < len(pipes):
        end = int(np.searchsorted(sites, sites[min(start + size, len(pipes)) - 1], side="right"))
        end = min(end, start + max(2 * size, 100))
        yield pipes[start:end]
        start = end


def _settled_shares(tree: Tree, site: Ints, setup: float, horizon: int, top: int) -> Floats:
    """Shares decide when pipes fall due, which decides the shares: start even, and repeat."""
    dearest = tree.plus(setup)
    successors = dearest.new_pipe_cost(horizon)
    tops = dearest.pooled_tops(horizon, successors, np.full(len(site), top))
    parts = list(blocks(tree.process, horizon, tops))
    bare = tree.costs.renewal + successors
    discount = tree.costs.discount ** np.arange(horizon + 1)[:, None]
    share = setup / np.bincount(site)[site]
    for done in range(_ROUNDS):
        due, offer, alive = chances = np.empty((3, horizon + 1, len(site)))
        for pipes, risks in parts:
            block = tree.plus(share).block(pipes, risks, successors[pipes])
            chances[..., pipes] = _falling_due(block, bare[pipes])
        offer[1:] *= _TIMING
        weight = discount * (due + 1e-6 * alive)
        paid = np.average(_paid(site, setup, share, due, offer), axis=0, weights=weight)
        share = np.maximum((share + 2 * paid) / 3 if done % 2 else paid, _LEAST_SHARE * setup)
    return share


def _falling_due(block: SolvedTrees, bare: Floats) -> Floats:
    """By (3, year, pipe): the chance of falling due, the offer otherwise, and the chance of being
    still in the ground. `bare` is the cost of renewal with no set-up.
    """
    found = np.empty((3, len(block.waiting), len(bare)))
    state = initial_state(block.risks[0])
    for year, waiting in enumerate(block.waiting):
        left = state * (waiting < block.renewal[year])
        found[2, year] = alive = state.sum(axis=(0, 1))
        found[0, year] = alive - left.sum(axis=(0, 1))
        found[1, year] = mean_over(left, np.maximum(waiting - bare, 0))
        if year < len(block.risks):
            state = advance(left, block.risks[year], block.has_clock)
    return found


def _paid(site: Ints, setup: float, share: Floats, due: Floats, offer: Floats) -> Floats:
    """By (year, pipe): what a pipe that falls due then can expect to pay.

    due: the chance that a pipe falls due. offer: what it would give, otherwise, to join a job.
    """
    starts = np.flatnonzero(np.diff(site, prepend=-1))

    def of_others(amounts: Floats) -> Floats:
        return np.add.reduceat(amounts, starts, axis=1)[:, site] - amounts

    company = -np.expm1(of_others(np.log1p(-due.clip(max=1 - 1e-12))))
    theirs = of_others(due * share).clip(0) / np.maximum(company, 1e-12)
    return (setup - of_others(offer)).clip(0) * (1 - company * theirs / (share + theirs))

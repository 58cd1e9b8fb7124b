"""Splitting the worksites that one year cannot hold."""

from dataclasses import replace

import numpy as np
import pandas as pd

from optim.arrays import Floats
from optim.programme.problem import DEFERRED
from optim.programme.rules.length import MostLength
from optim.programme.worksites import phases
from pipeplan.stages.programme.instance import Instance


def phased(instance: Instance) -> Instance | None:
    """The instance with a worksite for each phase, or None where none is needed.

    Phases fit a typical year's money and length. Committed ones stay as they were.
    """
    problem, objective, committed = (
        instance.problem,
        instance.objective,
        instance.last_round.committed,
    )
    price = (problem.price * (1 - instance.financing.grant_share) / problem.price_index).max(axis=1)
    load = price / _typical((instance.funds - problem.setup[0]) / problem.price_index)
    urgency = objective.pipes.max(axis=1) / np.maximum(price, 1e-9)
    for rule in instance.works_rules:
        urgency[rule.required(problem)] = np.inf
        if isinstance(rule, MostLength):
            load = np.maximum(load, problem.length / _typical(rule.metres))
    phase = phases(problem.worksite, load, urgency, 1 + 1e-12)
    phase = np.where((committed != DEFERRED) & (phase > 0), committed - problem.years, phase)

    parts, worksite = np.unique(np.c_[problem.worksite, phase], axis=0, return_inverse=True)
    if len(parts) == problem.worksites:
        return None
    whole = pd.Series(parts[:, 0])
    number = whole.groupby(whole).cumcount() + 1
    names = pd.Series(instance.worksite_names[whole])
    names = names.mask(whole.duplicated(keep=False), names + " phase " + number.astype(str))
    return replace(
        instance,
        problem=replace(problem, worksite=worksite.ravel(), setup=problem.setup[whole]),
        objective=replace(objective, worksites=objective.worksites[whole]),
        worksite_names=names.to_numpy(),
    )


def _typical(room: Floats) -> float:
    """The lower median over the years that have any."""
    some = np.sort(room[room > 0])
    return float(some[(len(some) - 1) // 2]) if len(some) else np.inf

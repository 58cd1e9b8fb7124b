"""The five-year mean renewal rate, which French utilities report as indicator P107.2."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pipeplan.analysis.plan.works.actions import action_names
from pipeplan.pipeline import Study
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.programme.listing import RENEW
from survival.arrays import Floats

_SPAN = 5


def rehabilitations(study: Study) -> list[str]:
    """The actions that count with renewal."""
    return [action.name for action in study.case.actions if action.rehabilitates]


def length_counted(study: Study) -> Floats:
    """By programme year, renewed or rehabilitated."""
    solution = study.programme.solution
    counts = np.isin(action_names(solution), [RENEW, *rehabilitations(study)])
    return solution.by_year((counts * solution.problem.length)[solution.planned])


def five_year_rate(inventory: Inventory, length_renewed: Floats) -> Floats:
    """By programme year: the mean length renewed in it and the four before, over the network's.

    Before the programme, removed pipes count as renewed. A year with no removal on record may
    not have been recorded at all, so a mean that needs it is NaN.
    """
    pipes, start = inventory.pipes, inventory.start_year
    removed = pipes["length"].groupby(pipes["removed"].dt.year).sum()
    before = removed.reindex(range(start - _SPAN + 1, start)).to_numpy(float)
    windows = sliding_window_view(np.concatenate([before, length_renewed]), _SPAN)
    return np.asarray(windows.mean(axis=1) / inventory.active["length"].sum())

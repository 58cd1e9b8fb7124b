"""Why each pipe is in its class, in a sentence or two."""

from collections.abc import Iterator
from itertools import compress

import numpy as np
import pandas as pd

from optim.arrays import Bools
from pipeplan.language import tr, tr_in
from pipeplan.stages.priorities import PipePriorities
from pipeplan.stages.priorities.stage import NO_CLASS


def class_name(name: str) -> str:
    """As a reader sees it. The default classes are translated; the tables keep their codes."""
    defaults = {
        "low": tr_in("class of priority", "low"),
        "medium": tr_in("class of priority", "medium"),
        "high": tr_in("class of priority", "high"),
    }
    return defaults.get(name, name)


def class_reasons(priorities: PipePriorities) -> np.ndarray:
    """Pipes that meet and miss the same criteria share a text, which is written once."""
    values, classes, sorter = priorities.values, priorities.pessimistic, priorities.sorter
    empty = np.isnan(values)
    reached, short, vetoed = np.zeros((3, *values.shape), bool)
    for above, limit in enumerate(sorter.limits, start=1):
        rows = classes == above
        reached[rows] = limit.concordance(limit.value - values[rows]) > 0
        rows = classes == above - 1
        shortfall = limit.value - values[rows]
        missed = 1 - limit.concordance(shortfall)
        agreed = 1 - missed @ sorter.weights / (~empty[rows] @ sorter.weights)
        short[rows] = missed > 0
        by_veto = agreed >= sorter.cut - 1e-9  # the weights alone would have let it in
        vetoed[rows] = by_veto[:, None] & (limit.discordance(shortfall) > agreed[:, None])
    flags = np.stack([reached & ~empty, short, vetoed, empty], axis=1)
    packed = np.packbits(flags.reshape(len(values), -1), axis=1)
    keys = pd.DataFrame(packed).assign(a=classes, b=priorities.optimistic, c=priorities.selected)
    kind = keys.groupby(list(keys)).ngroup().to_numpy()
    firsts = np.unique(kind, return_index=True)[1]
    texts = [" ".join(_sentences(priorities, pipe, flags[pipe])) for pipe in firsts]
    return np.array(texts, object)[kind]


def _sentences(priorities: PipePriorities, pipe: int, flags: Bools) -> Iterator[str]:
    labels = [one.label for one in priorities.criteria]
    names = list(map(class_name, priorities.classes))
    reached, short, vetoed, empty = (", ".join(compress(labels, row)) for row in flags)
    own, hoped = priorities.pessimistic[pipe], priorities.optimistic[pipe]
    if not priorities.selected[pipe]:
        yield tr("It is not among the pipes that priorities.where selects.")
        return
    if own == NO_CLASS:
        yield tr("It has no class, as these are empty: {criteria}.", criteria=empty)
        return
    if own:
        yield tr(
            'It reaches or nears the limit of "{name}" on: {criteria}.',
            name=names[own],
            criteria=reached,
        )
    if vetoed:
        yield tr(
            'A veto keeps it out of "{name}", as it is far short on: {criteria}.',
            name=names[own + 1],
            criteria=vetoed,
        )
    elif short:
        yield tr('It falls short of "{name}" on: {criteria}.', name=names[own + 1], criteria=short)
    if hoped > own:
        yield tr('Its criteria disagree: the optimistic class is "{name}".', name=names[hoped])
    if empty:
        yield tr("It is judged without these, which are empty: {criteria}.", criteria=empty)

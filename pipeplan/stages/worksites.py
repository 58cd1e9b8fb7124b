"""Which pipes are renewed together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from optim.arrays import Floats, Ints
from pipeplan.case import Case
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks


@dataclass(frozen=True)
class Worksites:
    """`index` and `setup_share` are by pipe in service; `names` is by worksite."""

    index: Ints
    names: np.ndarray
    setup_share: Floats
    remarks: Remarks


def form_worksites(case: Case, inventory: Inventory) -> Worksites:
    """A pipe with no worksite is one on its own, under its id. Set-up is shared by length."""
    pipes = inventory.active
    named = pipes.get("worksite", pd.Series("", pipes.index))
    alone = named == ""
    label = named.mask(alone, pipes["id"])
    label = label.mask(alone & label.isin(named), "pipe " + pipes["id"])
    index, names = pd.factorize(label, sort=True)
    length = pipes["length"].to_numpy()
    share = case.costs.worksite * length / np.bincount(index, length)[index]
    notes = []
    if alone.any() and case.costs.worksite:
        notes.append(f"{alone.sum():,} pipes have no worksite, so each pays a whole set-up.")
    return Worksites(index, np.asarray(names), share, Remarks.of(notes))

"""Which curve each pipe follows."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from pipeplan.case.sections.outlook import Outlook
from pipeplan.errors import CaseError, suggest
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.outlook.register import Register

ALL = "all"
_UNKNOWN = "unknown"
_MOST_STRATA = 100


@dataclass(frozen=True)
class Strata:
    """Stratum names: `own` by pipe of the register, `successors` by pipe in service.

    `successors` is keyed by replacement material; `material` is the status quo's.
    """

    own: np.ndarray
    material: str | None
    successors: dict[str | None, np.ndarray]
    names: list[str]
    remarks: Remarks

    def check(self, key: str, names: Sequence[str]) -> None:
        for name in names:
            if name not in self.names:
                raise CaseError(
                    tr(
                        '{key} names the stratum "{name}", which holds no pipe. {hint} Strata '
                        "follow outlook.strata and outlook.bands.",
                        key=key,
                        name=name,
                        hint=suggest(name, self.names),
                    )
                )


def form_strata(
    settings: Outlook, inventory: Inventory, register: Register, material: str | None
) -> Strata:
    attributes = register.attributes.assign(laid=register.imputed)
    others = [strategy.replacement_material for strategy in (settings.strategies or {}).values()]
    renewed = attributes.iloc[register.active].assign(laid=float(inventory.start_year))
    successors = {
        new: _names(settings, renewed if new is None else renewed.assign(material=new))
        for new in dict.fromkeys([material, *filter(None, others)])
    }
    own = _names(settings, attributes)
    names = sorted(set(own).union(*successors.values()))
    if len(names) > _MOST_STRATA:
        raise CaseError(
            tr(
                "outlook.strata makes {count:,} strata. Name fewer columns, or cut a column of "
                "numbers with outlook.bands.",
                count=len(names),
            )
        )
    notes = [
        tr('The band "{band}" holds no pipe. Check outlook.bands.', band=band)
        for column, cuts in settings.bands.items()
        for band in _bands(column, cuts)
        if not (_labels(settings, attributes, column) == band).any()
    ]
    strata = Strata(own, material, successors, names, Remarks.of(notes))
    strata.check("outlook.curves", list(settings.curves))
    return strata


def _names(settings: Outlook, attributes: pd.DataFrame) -> np.ndarray:
    parts = [_labels(settings, attributes, column) for column in settings.stratum_columns]
    if not parts:
        return np.full(len(attributes), ALL, dtype=object)
    return np.array([", ".join(labels) for labels in zip(*parts, strict=True)], dtype=object)


def _labels(settings: Outlook, attributes: pd.DataFrame, column: str) -> np.ndarray:
    values = attributes[column]
    if not pd.api.types.is_numeric_dtype(values):
        return values.replace("", _UNKNOWN).to_numpy(dtype=object)
    if cuts := sorted(set(settings.bands.get(column, ()))):
        labels = np.array(_bands(column, cuts))[np.searchsorted(cuts, values, side="right")]
    else:
        labels = np.array([f"{column} {value:g}" for value in values])
    return np.where(values.isna(), f"{column} {_UNKNOWN}", labels).astype(object)


def _bands(column: str, cuts: Sequence[float]) -> list[str]:
    edges = [f"{cut:g}" for cut in sorted(set(cuts))]
    inner = [f"{low} <= {column} < {high}" for low, high in pairwise(edges)]
    return [f"{column} < {edges[0]}", *inner, f"{column} >= {edges[-1]}"] if edges else []

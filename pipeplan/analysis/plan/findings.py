"""What one analysis of a plan adds to the results."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Findings:
    """summary: entries of `summary.json`.
    pipes, programme: columns of those tables, each with a value for every pipe in service.
    years, tree_spend: columns of those tables.
    tables: further CSV files, by stem. None removes that of an earlier run.
    notes: sentences that join the summary's.
    """

    summary: Mapping[str, Any] = field(default_factory=dict)
    pipes: Mapping[str, Any] = field(default_factory=dict)
    programme: Mapping[str, Any] = field(default_factory=dict)
    years: Mapping[str, Any] = field(default_factory=dict)
    tree_spend: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame | None] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __add__(self, other: "Findings") -> "Findings":
        return Findings(
            summary={**self.summary, **other.summary},
            pipes={**self.pipes, **other.pipes},
            programme={**self.programme, **other.programme},
            years={**self.years, **other.years},
            tree_spend={**self.tree_spend, **other.tree_spend},
            tables={**self.tables, **other.tables},
            notes=self.notes + other.notes,
        )

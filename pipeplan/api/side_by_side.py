"""What the results of `compare`, `frontier` and `sensitivity` have in common."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

import pandas as pd

from pipeplan.analysis.variants.tables import VariantsSummary, VariantTables
from pipeplan.language import keeps_language
from pipeplan.writing.files import Writer, csv_file, json_file
from pipeplan.writing.folder import publish
from pipeplan.writing.notebook import Displayed


@keeps_language
@dataclass(frozen=True, repr=False, eq=False)
class SideBySide(Displayed):
    """`table` has a row for each variant, `years` one for each plan and year, and `worksites` one
    for each worksite in any plan.
    """

    stem: ClassVar[str]
    summary: VariantsSummary
    table: pd.DataFrame
    years: pd.DataFrame
    worksites: pd.DataFrame
    _inputs: tuple[Path, ...] = field(kw_only=True)

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the result files, whole or not at all."""
        return publish(folder, self._files(), self._inputs)

    def _files(self) -> dict[str, Writer]:
        return {
            f"{self.stem}.csv": csv_file(self.table),
            f"{self.stem}_years.csv": csv_file(self.years),
            f"{self.stem}_worksites.csv": csv_file(self.worksites),
            f"{self.stem}.json": json_file(self.summary),
        }

    @property
    def _tables(self) -> VariantTables:
        return VariantTables(self.summary, self.table, self.years, self.worksites)

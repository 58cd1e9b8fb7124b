"""Bad cells, gathered so that they can all be reported at once."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from pipeplan.language import tr
from pipeplan.reading.tables.files.grid import PART_ROWS, Part, more_rows
from pipeplan.remarks import DataIssue


@dataclass
class Faults:
    """`messages` quote the first few of each kind; `issues` list every row."""

    messages: list[str] = field(default_factory=list)
    issues: list[DataIssue] = field(default_factory=list)

    def add(
        self, parts: Sequence[Part], cells: pd.Series, problem: str, remedy: str, shown: int
    ) -> None:
        """`cells` is named for its column, and indexed as its table is.

        `problem` is a translated predicate that follows the cell, such as "is negative".
        """
        cells = cells[~cells.index.duplicated()]
        fault = tr("{column} {problem}", column=cells.name, problem=problem)
        for count, (index, value) in enumerate(cells.items()):
            part, row, text = parts[index // PART_ROWS], index % PART_ROWS, _cut(value)
            if count < shown:
                self.messages.append(
                    tr(
                        '{file} row {row}: {column} "{value}" {problem}. {remedy}',
                        file=part.label,
                        row=row,
                        column=cells.name,
                        value=text,
                        problem=problem,
                        remedy=remedy,
                    )
                )
            elif count == shown:
                self.messages.append(more_rows(part.file, len(cells) - shown))
            action = tr('must be corrected: "{value}"', value=text)
            self.issues.append(DataIssue(part.file, row, "", fault, action, part.sheet))


def _cut(value: str) -> str:
    return value if len(value) <= 60 else value[:57] + "..."

"""Bad cells, gathered so that they can all be reported at once."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from pipeplan.reading.tables.grid import PART_ROWS, Part
from pipeplan.remarks import DataIssue

MUST_CORRECT = "must be corrected"


@dataclass
class Faults:
    """`messages` quote the first few of each kind; `issues` list every row."""

    messages: list[str] = field(default_factory=list)
    issues: list[DataIssue] = field(default_factory=list)

    def add(
        self, parts: Sequence[Part], cells: pd.Series, problem: str, remedy: str, shown: int
    ) -> None:
        """`cells` is named for its column, and indexed as its table is."""
        cells = cells[~cells.index.duplicated()]
        for count, (index, value) in enumerate(cells.items()):
            part, row, quoted = parts[index // PART_ROWS], index % PART_ROWS, f'"{_cut(value)}"'
            if count < shown:
                self.messages.append(
                    f"{part.label} row {row}: {cells.name} {quoted} {problem}. {remedy}"
                )
            elif count == shown:
                self.messages.append(f"{part.file}: and {len(cells) - shown:,} more such rows.")
            action = f"{MUST_CORRECT}: {quoted}"
            self.issues.append(
                DataIssue(part.file, row, "", f"{cells.name} {problem}", action, part.sheet)
            )


def _cut(value: str) -> str:
    return value if len(value) <= 60 else value[:57] + "..."

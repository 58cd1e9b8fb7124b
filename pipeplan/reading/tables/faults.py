"""Bad cells, gathered so that they can all be reported at once."""

from dataclasses import dataclass, field

import pandas as pd

from pipeplan.remarks import DataIssue

MUST_CORRECT = "must be corrected"


@dataclass
class Faults:
    """`messages` quote the first few of each kind; `issues` list every row."""

    messages: list[str] = field(default_factory=list)
    issues: list[DataIssue] = field(default_factory=list)

    def add(self, file: str, cells: pd.Series, problem: str, remedy: str, shown: int) -> None:
        """`cells` is named for its column and indexed by row."""
        cells = cells[~cells.index.duplicated()]
        self.messages += [
            f'{file} row {row}: {cells.name} "{_cut(value)}" {problem}. {remedy}'
            for row, value in cells.head(shown).items()
        ]
        if len(cells) > shown:
            self.messages.append(f"{file}: and {len(cells) - shown:,} more such rows.")
        self.issues += [
            DataIssue(file, row, "", f"{cells.name} {problem}", f'{MUST_CORRECT}: "{_cut(value)}"')
            for row, value in zip(cells.index.tolist(), cells.tolist(), strict=True)
        ]


def _cut(value: str) -> str:
    return value if len(value) <= 60 else value[:57] + "..."

"""Which row names the columns."""

import re
from pathlib import Path

from pipeplan.case.sections.tables import Dialect
from pipeplan.errors import InputError
from pipeplan.language import tr

_FIGURE = re.compile(r"[-+]?\d[\d.,/:+ T-]*")


def is_figure(cell: str) -> bool:
    """Whether it looks like a number or a date."""
    return bool(_FIGURE.fullmatch(cell))


def find_header(path: Path, head: list[list[str]], dialect: Dialect) -> int:
    """The first row of words about as wide as the table, unless a fuller one comes before data."""
    rows = [(top, cells) for top, row in enumerate(head) if (cells := [c for c in row if c])]
    if not rows:
        raise InputError(
            tr("{file} is empty. It needs a row that names the columns.", file=path.name)
        )
    if dialect.header_row:
        if dialect.header_row - 1 not in dict(rows):
            key = dialect.key("header_row")
            raise InputError(
                tr(
                    "{file} row {row} is empty. Correct {key}.",
                    file=path.name,
                    row=dialect.header_row,
                    key=key,
                )
            )
        return dialect.header_row - 1
    widest = max(len(cells) for _, cells in rows)
    rows = [(top, cells) for top, cells in rows if len(cells) * 2 > widest]
    figures = [sum(map(is_figure, cells)) for _, cells in rows]
    best = None
    for place, (top, cells) in enumerate(rows):
        if best is None:
            is_label = cells[0].endswith(":") or cells[0].startswith("# ")
            if figures[place] * 2 < len(cells) and not (is_label and len(cells) < max(widest, 3)):
                best = place
            elif len(cells) == widest > 2:
                break
        elif figures[place]:
            break
        else:
            set_apart = place == best + 1 and top > rows[best][0] + 1
            heads_data = any(figures[place + 1 : place + 2])
            if len(cells) + (set_apart and heads_data and widest == 2) > len(rows[best][1]):
                best = place
    return rows[best or 0][0]

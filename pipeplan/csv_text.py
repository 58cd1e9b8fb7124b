"""A table as CSV text that a spreadsheet shows, and never runs."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

_BLOCK_ROWS = 20_000
# Apostrophes that were there already get one more, so that `unguarded` is exact.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-(0|[1-9][0-9]*)(\.[0-9]+)?(e[+-][0-9]+)?")
_NEEDS_QUOTES = re.compile(r'["\r\n]')


def guarded(text: str) -> str:
    """With an apostrophe in front if a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and guarded(cell[1:]) == cell else cell


def csv_blocks(
    table: pd.DataFrame, separator: str = ",", decimal: str = ".", end: str = "\n"
) -> Iterator[str]:
    """The header, then the rows, many at a time.

    `DataFrame.to_csv` is several times slower, and leaves a carriage return unquoted, so that
    what follows it would start a row.
    """
    yield separator.join(_cell(str(name), separator) for name in table.columns) + end
    for start in range(0, len(table), _BLOCK_ROWS):
        block = table.iloc[start : start + _BLOCK_ROWS]
        columns = [_cells(column, separator, decimal) for _, column in block.items()]
        yield "".join([(separator.join(row) or '""') + end for row in zip(*columns, strict=True)])


def _cells(column: pd.Series, separator: str, decimal: str) -> list[str]:
    """Each distinct value is formatted once."""
    if column.dtype.kind in "fiub":
        codes, distinct = pd.factorize(column)
        pattern = "%.15g\n" if column.dtype.kind == "f" else "%s\n"
        texts = (
            (pattern * len(distinct) % tuple(distinct.tolist())).replace(".", decimal).split("\n")
        )
        return list(np.array(texts, dtype=object)[codes].tolist())  # a gap, -1, takes the last: ""
    texts = np.where(column.isna(), "", column.astype(str).to_numpy(object)).tolist()
    cells = {text: _cell(text, separator) for text in set(texts)}
    if decimal != "." and column.dtype == object:  # numbers among texts
        cells |= {str(v): str(v).replace(".", decimal) for v in column if isinstance(v, float)}
    return [cells[text] for text in texts]


def _cell(text: str, separator: str) -> str:
    text = guarded(text)
    is_bare = separator not in text and not _NEEDS_QUOTES.search(text)
    return text if is_bare else '"' + text.replace('"', '""') + '"'

"""Merged cells, whose value a workbook keeps only in the first of them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from pipeplan.reading.values.numbers import is_number

Span = tuple[tuple[int, int], tuple[int, int]]
"""The row and the column of a first cell, and of a last, from 0."""


def unmerged(
    rows: Iterable[list[str]], spans: Iterable[Span], filled: set[int]
) -> Iterator[list[str]]:
    """A merged value is repeated downwards; and across if it is a number, so not a title.

    `filled` gains the number of each row that was changed, from 1.
    """
    starting = defaultdict(list)
    for (top, left), (bottom, right) in spans:
        starting[top].append((bottom, left, right))
    running: list[tuple[int, range, str]] = []
    for number, row in enumerate(rows):
        is_data = any(row)
        for bottom, left, right in starting.get(number, ()):
            if left < len(row) and row[left]:
                is_figure = is_number(row[left].strip("€$£ ")) and sum(map(bool, row)) > 1
                last = min(right, len(row) - 1) if is_figure else left
                running.append((bottom, range(left, last + 1), row[left]))
        running = [span for span in running if span[0] >= number]
        for _, places, value in running if is_data else ():
            for place in (place for place in places if not row[place]):
                row[place] = value
                filled.add(number + 1)
        yield row

"""Which column of a log names the failed pipe, and which column of the pipes it refers to."""

import re
from typing import NamedTuple

import pandas as pd

from pipeplan.reading.drafting.columns import FEWEST_TO_JUDGE
from pipeplan.reading.drafting.draft import Draft
from pipeplan.reading.drafting.names import (
    FAILURE_COLUMNS,
    GUIDS,
    PIPE_COLUMNS,
    ROW_NUMBERS,
    named_like,
)
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.words import fold, loose_id

_LEAST_OVERLAP = 0.3
_LEAST_NAMED_OVERLAP = 0.02  # a long log may be mostly of pipes that are gone
_LEAST_SPREAD = 0.1
_CLOSE = 0.25  # in merit


class Link(NamedTuple):
    """A failure column whose values are, for a share `overlap`, among a pipe column's."""

    merit: float
    overlap: float
    failure_column: str
    pipe_column: str


def find_links(draft: Draft, log: Table, pipes: Table, date: str) -> list[Link]:
    """The best first: by overlap over all the rows, by spread over the pipes, and by name."""
    chosen = pipes.name(draft.pipes.columns.id)
    keys = [chosen] if "pipes.columns.id" in draft.given else [chosen, *_distinct_columns(pipes)]
    named = named_like(FAILURE_COLUMNS["pipe"], log.cells)
    candidates = [column for column in log.cells if column != date]
    if (given := draft.given.get("failures.columns.pipe")) is not None:
        named = candidates = [log.name(str(given))] if given else []
    counts = {column: _rows_by_id(log.text(column)) for column in candidates}
    links = []
    for key in dict.fromkeys(keys):
        ids = pipes.text(key).drop_duplicates()
        known, is_count = set(map(loose_id, ids.tolist())), _is_a_count(ids)
        is_row_number = bool(re.fullmatch(f"{ROW_NUMBERS}|{GUIDS}", fold(key)))
        for column, rows in counts.items():
            matched = rows[[name in known for name in rows.index.tolist()]] if len(rows) else rows
            if matched.empty:
                continue
            alike = fold(column) == fold(key) and not is_row_number and fold(key) != "id"
            by_name = column in named or alike
            overlap, spread = matched.sum() / rows.sum(), _spread(matched, len(ids))
            if by_name:
                is_key = overlap >= _LEAST_NAMED_OVERLAP and (
                    spread > 0 or bool(given) or fold(column) == "pipe"
                )
            else:
                is_key = overlap >= _LEAST_OVERLAP and spread >= _LEAST_SPREAD and not is_count
            if is_key:
                merit = overlap + 0.2 * (spread + matched.sum() / len(log)) + 0.5 * by_name
                merit += 0.1 * (key == chosen) - 0.3 * is_row_number
                links.append(Link(merit, overlap, column, key))
    return sorted(links, reverse=True)


def close_rivals(links: list[Link]) -> list[str]:
    """The other columns of the log that would serve nearly as well as the first link's."""
    best = links[0]
    close = (link.failure_column for link in links if link.merit > best.merit - _CLOSE)
    return [column for column in dict.fromkeys(close) if column != best.failure_column][:2]


def _rows_by_id(text: pd.Series) -> pd.Series:
    counts = text[text != ""].value_counts(sort=False)
    return counts.groupby(list(map(loose_id, counts.index.tolist())), sort=False).sum()


def _spread(matched: pd.Series, pipes: int) -> float:
    """The pipes that the failures fall on, as a share of as many as they could. It is 0 for a
    flag or a code: a column of which one value holds most rows.
    """
    if matched.sum() >= FEWEST_TO_JUDGE and matched.max() > matched.sum() / 2 and pipes > 2:
        return 0
    return float(len(matched) / min(matched.sum(), pipes))


def _distinct_columns(pipes: Table) -> list[str]:
    measures = [p for name in ("length", "laid") for p in PIPE_COLUMNS[name]]
    others = pipes.cells.columns.difference(named_like(measures, pipes.cells), sort=False)
    others = others.difference(named_like(PIPE_COLUMNS["street"], others), sort=False)
    return [column for column in others if pipes.cells[column].is_unique]


def _is_a_count(ids: pd.Series) -> bool:
    """Whether the ids are so dense that any column of small numbers would overlap them."""
    numbers = pd.to_numeric(ids, errors="coerce")
    return bool(numbers.notna().all() and len(ids) > 0.2 * (numbers.max() - numbers.min()))

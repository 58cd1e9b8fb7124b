"""What a programme says of each pipe besides its year: where it lay, and what it was to cost."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.csv_text import unguarded
from pipeplan.reading.tables.faults import Faults
from pipeplan.reading.tables.table import Table

TEXTS = ("job", "worksite", "street", "zone", "material")
NUMBERS = ("length", "cost", "grant", "laid", "diameter", "new_diameter")
_DECIMAL_MARKS = {",": ".", ";": ","}  # by separator, in the styles that results are written in


def typed_columns(table: Table, texts: Sequence[str], numbers: Sequence[str]) -> pd.DataFrame:
    """Of a result file. A column that is absent is empty, and so is a cell that is no number."""
    has_commas = any(table.text(n).str.contains(",").any() for n in numbers if n in table)
    mark = _DECIMAL_MARKS.get(table.separator) if has_commas else "."
    dialect = table.section.model_copy(update={"decimal": mark})
    table, columns = replace(table, section=dialect, faults=Faults()), {}
    for name in texts:
        cells = table.text(name).map(unguarded) if name in table else [""] * len(table)
        columns[name] = np.array(cells, dtype=object)
    for name in numbers:
        columns[name] = table.numbers(name) if name in table else np.full(len(table), np.nan)
    return pd.DataFrame(columns).astype(dict.fromkeys(texts, object))

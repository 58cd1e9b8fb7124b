"""What the columns of a planner's list hold, and their years and fractions."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pipeplan.case.sections.lists import ListFile, RowAsRead
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.files.grid import PART_ROWS
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.quantities import fiscal_year, read_units, tokens_of, words_for
from pipeplan.reading.values.words import fold
from pipeplan.reading.vocabulary import listed_under
from survival.arrays import Floats, calendar_year

PIPE_COLUMNS = ("id", "street", "worksite", "zone", "material", "diameter")
_YEAR = "year|annee|an|date"
_HEADINGS = {
    "id": "id|pipes?|pipeid|assetid|mainid|(id|n|no|num)?(troncons?|conduite|cana|canalisation)",
    "street": "(nom|libelle)?(de)?(la)?(voie|rue)s?|(street|road)s?(name)?",
    "worksite": "worksite|chantier",
    "zone": "zone|secteur|commune|district",
    "material": "material|materiaux?",
    "year": _YEAR,
    "by": f"by|deadline|due|dueby|echeance|avant|auplustard|(date|annee)limite|{_YEAR}",
    "discount": "discount|saving|remise|rabais|economie|reduction|abattement",
    "moratorium": "(moratorium|moratoire)(en)?(years|ans|annees)?",
}
_LOWER_BOUND = {"min", "minimum", "mini", "from"}


def find_columns(table: Table, source: ListFile, names: Iterable[str]) -> dict[str, str]:
    """By name, its column: as the case says, or else by its heading. An empty name means none."""
    given = {name: heading for name, heading in source.columns.items() if heading}
    table.require({source.key(f"columns.{name}"): heading for name, heading in given.items()})
    found = {name: table.name(heading) for name, heading in given.items()}
    for name in (name for name in names if name not in source.columns):
        fits = _fitting(name, [column for column in table.cells if column not in found.values()])
        if len(fits) > 1:
            raise InputError(
                tr(
                    '{file}: both "{first}" and "{second}" could hold the {name}. Say which, '
                    'beside its file = "...": columns = {{ {name} = "{first}" }}.',
                    file=table.path.name,
                    first=fits[0],
                    second=fits[1],
                    name=name,
                )
            )
        found |= dict.fromkeys([name] * len(fits), *fits)
    return found


def _fitting(name: str, columns: list[str]) -> list[str]:
    if name == "diameter":
        fits = [column for column in columns if _names_a_diameter(column)]
        return [column for column in fits if not read_units(column, "length").unread] or fits
    listed = map(fold, listed_under("list_headings").get("year" if name == "by" else name, ()))
    pattern = "|".join([_HEADINGS.get(name, fold(name)), *listed])
    return [column for column in columns if re.fullmatch(pattern, fold(column))]


def _names_a_diameter(heading: str) -> bool:
    words = set(tokens_of(heading))
    is_other = words & (words_for("price") | _LOWER_BOUND) or read_units(heading, "money").currency
    run_together = re.fullmatch(r"(upto|max|nominal)?(dn|diam(etre|eter)?)(max|mm)?", fold(heading))
    return bool(words & words_for("diameter") or run_together) and not is_other


def need_column(table: Table, source: ListFile, found: dict[str, str], name: str) -> str:
    if name not in found:
        raise InputError(
            tr(
                "{file} has no column for the {name} of {key}, among {columns}. Name it: {{ file "
                '= "{file}", columns = {{ {name} = "..." }} }}.',
                file=table.path.name,
                name=name,
                key=source.of,
                columns=", ".join(table.cells),
            )
        )
    return found[name]


def fractions(table: Table, column: str) -> Floats:
    """A column is in percent where its cells say so, or hold more than 1."""
    text = table.text(column)
    marked = text.str.contains("%").to_numpy()
    numbers = table.numbers(column, text.str.replace("%", "").str.strip())
    bare = numbers[~marked]
    is_percent = (bare > 1).any()
    remedy = tr("Write every one as a percentage, such as 25 %, or every one as a fraction.")
    mixed = ~marked & is_percent & (numbers > 0) & (numbers < 1)
    table.reject(mixed, column, tr("may be a fraction or a percentage"), remedy)
    return np.asarray(numbers / np.where(marked | is_percent, 100, 1))


def years(table: Table, column: str) -> Floats:
    """A fiscal year such as 2027/28 counts as its first."""
    cells = table.cells.copy()
    cells[table.name(column)] = table.text(column).map(lambda cell: str(fiscal_year(cell) or cell))
    dates = replace(table, cells=cells).dates(column)
    return np.where(np.isnat(dates), np.nan, calendar_year(dates))


def unused(table: Table, used: Iterable[str]) -> list[str]:
    if not (others := [name for name in table.cells if name not in set(used)]):
        return []
    return [
        tr(
            "{file}: these columns are not used: {columns}.",
            file=table.path.name,
            columns=", ".join(others),
        )
    ]


def as_read(table: Table, columns: Iterable[str], understood: Iterable[str]) -> list[RowAsRead]:
    """Each row's cells in `columns`, beside what was made of them."""
    names = [name for name in table.cells if name in set(columns)]
    rows = zip(table.cells.index.tolist(), table.cells[names].to_numpy(), understood, strict=True)
    return [
        RowAsRead(index % PART_ROWS, " | ".join(cells), meaning) for index, cells, meaning in rows
    ]

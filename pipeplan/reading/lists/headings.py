"""What the columns of a planner's list hold, and their cells as values."""

import re
from collections.abc import Iterable

import numpy as np

from pipeplan.case.sections.lists import ListFile
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.words import fold
from survival.arrays import Floats, calendar_year

PIPE_COLUMNS = ("id", "street", "worksite", "zone", "material", "diameter")
_YEAR = "year|annee|an|exercice|date|anneeprevue|anneedestravaux|anneetravaux|plannedyear|workyear"
_HEADINGS = {
    "id": "id|pipes?|pipeid|assetid|mainid|(id|n|no|num)?(troncons?|conduite|cana|canalisation)",
    "street": "(nom|libelle)?(de)?(la)?(voie|rue)s?|(street|road)s?(name)?",
    "worksite": "worksite|chantier",
    "zone": "zone|secteur|commune|district",
    "material": "material|materiaux?",
    "diameter": "(upto|max|nominal)?(dn|diam|diametre|diameter|size|ø)(nominal|max)?(en)?"
    "(mm|in|inch|inches|pouces)?",
    "year": _YEAR,
    "by": f"by|deadline|due|dueby|echeance|avant|auplustard|(date|annee)limite|{_YEAR}",
    "discount": "discount|saving|remise|rabais|economie|reduction|abattement",
    "moratorium": "(moratorium|moratoire)(en)?(years|ans|annees)?",
}
_MONEY = re.compile(r"[€$£]|\b(EUR|CAD|USD|GBP|CHF|HT)\b|/ ?(ml|m)\b", re.IGNORECASE)


def find_columns(table: Table, source: ListFile, names: Iterable[str]) -> dict[str, str]:
    """By name, its column: as the case says, or else by its heading. An empty name means none."""
    given = {name: heading for name, heading in source.columns.items() if heading}
    table.require({source.key(f"columns.{name}"): heading for name, heading in given.items()})
    found = {name: table.name(heading) for name, heading in given.items()}
    for name in (name for name in names if name not in source.columns):
        pattern = _HEADINGS.get(name, fold(name))
        fits = [
            c for c in table.cells if c not in found.values() and re.fullmatch(pattern, fold(c))
        ]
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


def amounts(table: Table, column: str) -> Floats:
    """With any sign of a currency cut off, and in thousands or millions if the heading says so."""
    numbers = table.numbers(
        column, table.text(column).str.replace(_MONEY, "", regex=True).str.strip()
    )
    scale = re.search(r"\b([kKM]) ?(?:[€$£]|EUR|CAD|USD|GBP|CHF)", column)
    return numbers * (1 if scale is None else 1e6 if scale[1] == "M" else 1e3)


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
    dates = table.dates(column)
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

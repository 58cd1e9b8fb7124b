"""Price schedules, and figures by year, from a table."""

import re

import numpy as np

from pipeplan.case.sections.costs import Band
from pipeplan.case.sections.lists import HeadedBand, ListFile
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.lists import headings
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.words import fold, plain
from pipeplan.remarks import Remarks
from survival.arrays import Floats

_PRICE = re.compile(r"[€$£]|\b(price|prix|pu|cost|cout|tarif|rate|eur|cad|usd|gbp|chf)\b")
_PER_FOOT = re.compile(r"(/|\bper) ?(ft|foot|lf|pied)\b")
_INCHES = re.compile(r'\b(in|inch|inches|pouces?)\b|"')
_OPEN_ENDED = re.compile(r"^(>|≥|plus|over|above|au.del|sup)|\+$|(plus|over|above|more|larger)$")
_MM_AN_INCH, _METRES_A_FOOT = 25.4, 0.3048


def read_bands(table: Table, source: ListFile) -> tuple[list[Band], Remarks]:
    """A row for each diameter. It has one price, or one for each surface or material."""
    if source.values:
        raise InputError(
            tr(
                "{key}: a price schedule takes no key {names}.",
                key=source.of,
                names=", ".join(source.values),
            )
        )
    found = headings.find_columns(table, source, ["diameter", "material"])
    sizes = _sizes(table, found["diameter"]) if "diameter" in found else [None] * len(table)
    prices = [found["price"]] if "price" in found else _price_columns(table, source, found)
    kinds = {name: column for name, column in found.items() if name not in ("diameter", "price")}
    others = [name for name in table.cells if name not in (*found.values(), *prices)]
    wheres = _wheres(table, kinds)
    if len({(size, *where.items()) for size, where in zip(sizes, wheres, strict=True)}) < len(
        table
    ):
        kinds |= {name: name for name in others}  # the rows differ by what those say
        wheres = _wheres(table, kinds)
    bands: list[Band] = []
    for column in prices:
        for size, where, price in zip(sizes, wheres, _prices(table, column), strict=True):
            band = Band(up_to_diameter=size, where=where, price=float(price))
            if len(prices) > 1:
                band = HeadedBand(**dict(band), heading=column, by=source.by)
            bands.append(band)
    return bands, Remarks.of(headings.unused(table, [*found.values(), *kinds.values(), *prices]))


def _wheres(table: Table, kinds: dict[str, str]) -> list[dict[str, tuple[str, ...]]]:
    cells = {name: table.text(column).tolist() for name, column in kinds.items()}
    return [
        {name: (own[row],) for name, own in cells.items() if own[row]} for row in range(len(table))
    ]


def _price_columns(table: Table, source: ListFile, found: dict[str, str]) -> list[str]:
    left = [name for name in table.cells if name not in found.values()]
    marked = [name for name in left if _PRICE.search(plain(name).replace("_", " "))]
    figures = [
        name
        for name in left
        if table.text(name).str.fullmatch(r"[\d\s.,€$£]*\d[\s€$£]*").mean() > 0.5
    ]
    return marked or figures or [headings.need_column(table, source, found, "price")]


def _prices(table: Table, column: str) -> Floats:
    prices = headings.amounts(table, column)
    table.reject(~(prices >= 0), column, tr("is no price"), tr("Give one of 0 or more."))
    return prices / (_METRES_A_FOOT if _PER_FOOT.search(plain(column)) else 1)


def _sizes(table: Table, column: str) -> list[float | None]:
    """The widest pipe that each row covers, in mm; None for all wider ones."""
    text = table.text(column).map(plain).str.strip()
    is_open = text.map(lambda cell: not cell or bool(_OPEN_ENDED.search(cell))).to_numpy(bool)
    last = text.str.extract(r"(\d+(?:[.,]\d+)?)\D*$")[0].str.replace(",", ".").astype(float)
    remedy = tr('Write it like 150, "100 to 150" or "over 300".')
    table.reject(~is_open & ~(last > 0).to_numpy(), column, tr("is no diameter"), remedy)
    in_inches = text.map(lambda cell: bool(_INCHES.search(f"{plain(column)} {cell}")))
    size = last * np.where(in_inches, _MM_AN_INCH, 1) * np.where(text.str.match("<[^=]"), 0.999, 1)
    return [None if wide else one for wide, one in zip(is_open, size.tolist(), strict=True)]


def read_by_year(
    table: Table, source: ListFile, start: int | None, years: int
) -> tuple[list[float], Remarks]:
    """The figures of the programme's years, from a column of years and one of figures."""
    if start is None:
        raise InputError(
            tr(
                "{key} comes from {file}, so start_year must be set.",
                key=source.of,
                file=table.path.name,
            )
        )
    found = headings.find_columns(table, source, ["year"])
    when = headings.need_column(table, source, found, "year")
    left = [name for name in table.cells if name != when]
    likely = [name for name in left if re.match("budget|amount|montant|envelop", fold(name))]
    found = {"value": only[0]} | found if len(only := likely or left) == 1 else found
    column = headings.need_column(table, source, found, "value")
    figures = (headings.fractions if source.of.endswith("rate") else headings.amounts)(
        table, column
    )
    year = headings.years(table, when)
    table.reject(
        table.text(when).duplicated().to_numpy(), when, tr("is repeated"), tr("Keep one row.")
    )
    inside = (year >= start) & (year < start + years)
    table.reject(inside & ~(figures >= 0), column, tr("is no amount"), tr("Give one of 0 or more."))
    if missing := sorted({*range(start, start + years)} - {*year[inside].astype(int).tolist()}):
        raise InputError(
            tr(
                "{file} has no row for {years}. {key} needs one for each year of the programme.",
                file=table.path.name,
                years=", ".join(map(str, missing)),
                key=source.of,
            )
        )
    notes = headings.unused(table, [when, column])
    return figures[inside][np.argsort(year[inside])].tolist(), Remarks.of(notes)

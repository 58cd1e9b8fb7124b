"""Price schedules, from a table."""

import numpy as np

from pipeplan.case.sections.costs import Band
from pipeplan.case.sections.lists import HeadedBand, ListAsRead, ListFile
from pipeplan.case.sections.tables import PipesSection
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.lists import headings
from pipeplan.reading.lists.amounts import Amounts, not_understood, read_amounts
from pipeplan.reading.tables.table import Table
from pipeplan.reading.tables.units import DIAMETER, LENGTH, likely_diameter_unit
from pipeplan.reading.values.diameters import size_band
from pipeplan.reading.values.numbers import is_number
from pipeplan.reading.values.quantities import Kind, read_units, split_figure, tokens_of, words_for
from pipeplan.remarks import Remarks

_NARROWEST_SCHEDULE = 40  # mm: a list of mains that stops short of this is in another unit


def read_bands(
    table: Table, source: ListFile, pipes: PipesSection
) -> tuple[list[Band], ListAsRead, Remarks]:
    """A row for each diameter. It has one price, or one for each surface or material."""
    if source.values:
        raise InputError(
            tr(
                "{key}: a price schedule takes no key {names}.",
                key=source.of,
                names=", ".join(source.values),
            )
        )
    found = headings.find_columns(table, source, ["diameter", "material", "unit"])
    sizes: list[float | None] = [None] * len(table)
    in_inches, remarks = False, Remarks()
    if "diameter" in found:
        sizes, in_inches, remarks = _sizes(table, found["diameter"], source, pipes)
    columns = [found["price"]] if "price" in found else _price_columns(table, source, found)
    kinds = {n: column for n, column in found.items() if n not in ("diameter", "price", "unit")}
    wheres = _wheres(table, kinds)
    distinct = {(size, *where.items()) for size, where in zip(sizes, wheres, strict=True)}
    if len(distinct) < len(table):  # the rows differ by what the other columns say
        kinds |= {name: name for name in table.cells if name not in (*found.values(), *columns)}
        wheres = _wheres(table, kinds)

    bands: list[Band] = []
    currency = None
    for column in columns:
        prices = _prices(table, column, source, found.get("unit"), names_a_kind=len(columns) > 1)
        if source.of.endswith("per_m") and not prices.states_length:
            _require_metres(table, column, source, pipes, in_inches=in_inches)
        remarks, currency = remarks + prices.remarks, currency or prices.currency
        for size, where, price in zip(sizes, wheres, prices.values, strict=True):
            band = Band(up_to_diameter=size, where=where, price=float(price))
            if len(columns) > 1:
                band = HeadedBand(**dict(band), heading=column, by=source.by)
            bands.append(band)
    used = [*found.values(), *kinds.values(), *columns]
    told = [_in_words(source.of, bands[row :: len(table)]) for row in range(len(table))]
    as_read = ListAsRead(
        tuple(headings.as_read(table, used, told)),
        tuple(band.price for band in bands),
        tuple(sorted({size or np.inf for size in sizes})),
        currency,
    )
    return bands, as_read, remarks + Remarks.of(headings.unused(table, used))


def _wheres(table: Table, kinds: dict[str, str]) -> list[dict[str, tuple[str, ...]]]:
    cells = {name: table.text(column).tolist() for name, column in kinds.items()}
    return [
        {name: (own[row],) for name, own in cells.items() if own[row]} for row in range(len(table))
    ]


def _price_columns(table: Table, source: ListFile, found: dict[str, str]) -> list[str]:
    def holds_prices(name: str) -> bool:
        cells = map(split_figure, table.text(name))
        fits = [is_number(n) and not read_units(rest, "money").unread for n, rest in cells]
        return sum(fits) * 2 > len(fits)

    left = [name for name in table.cells if name not in found.values()]
    marked = [
        name
        for name in left
        if words_for("price") & set(tokens_of(name)) or read_units(name, "money").currency
    ]
    figures = [name for name in left if holds_prices(name)]
    return marked or figures or [headings.need_column(table, source, found, "price")]


def _prices(
    table: Table, column: str, source: ListFile, unit_column: str | None, *, names_a_kind: bool
) -> Amounts:
    kind: Kind = "money_per_length" if source.of.endswith("per_m") else "money"
    known = column if names_a_kind else source.of
    prices = read_amounts(table, column, kind, source, unit_column=unit_column, also_known=known)
    table.reject(~(prices.values >= 0), column, tr("is no price"), tr("Give one of 0 or more."))
    return prices


def _require_metres(
    table: Table, column: str, source: ListFile, pipes: PipesSection, *, in_inches: bool
) -> None:
    """A price with no length is for a metre, unless the utility seems to work in feet."""
    unit = pipes.length_unit or LENGTH.unit_in(pipes.columns.length)
    if (unit in ("ft", "mi") or (in_inches and not unit)) and not source.confirmed:
        raise InputError(
            tr(
                '{file}: are the prices under "{heading}" for a foot or for a metre? Add "per ft" '
                'or "per m" to that heading, or set unit = "/ft" or "/m" beside its file = "...".',
                file=table.path.name,
                heading=column,
            )
        )


def _sizes(
    table: Table, column: str, source: ListFile, pipes: PipesSection
) -> tuple[list[float | None], bool, Remarks]:
    """The widest pipe that each row covers, in mm, or None; and whether they were in inches."""
    read = [size_band(cell) for cell in table.text(column)]
    bad = [not one or one.high == 0 or (one.unit or "mm") not in DIAMETER.factors for one in read]
    remedy = tr('Write it like 150, "100 to 150" or "over 300".')
    table.reject(np.array(bad, dtype=bool), column, tr("is no diameter"), remedy)
    bands = [band for band in read if band]
    heading = read_units(column, "length")
    unit, notes = source.diameter_unit or DIAMETER.unit_in(column), []
    stated = {band.unit for band in bands if band.unit}
    bare = [size for band in bands if not band.unit and (size := band.high or band.low)]
    if unit is None and bare:
        unit = _unstated_unit(table, column, np.array(bare), stated, pipes)
        if unit != "mm":
            notes.append(
                tr(
                    '{file}: the diameters under "{heading}" are taken to be in "{unit}".',
                    file=table.path.name,
                    heading=column,
                    unit=unit,
                )
            )
    factors = [DIAMETER.factors[band.unit or unit or "mm"] for band in bands]
    lows = [band.low and band.low * factor for band, factor in zip(bands, factors, strict=True)]
    sizes = [
        band.high * factor  # a row with only a lower end stops where the next one starts
        if band.high
        else min((other for other in lows if low and other and other > low), default=None)
        for band, factor, low in zip(bands, factors, lows, strict=True)
    ]
    unread = [*heading.unread, *heading.unusable] * (source.diameter_unit is None)
    in_cells = [word for band in bands for word in band.unread]
    notes += not_understood(table, column, in_cells)
    alerts = [] if source.confirmed else not_understood(table, column, unread)
    return sizes, "in" in {unit, *stated}, Remarks.of(notes, alerts=alerts)


def _unstated_unit(
    table: Table, column: str, sizes: np.ndarray, stated: set[str], pipes: PipesSection
) -> str:
    """Millimetres, unless the sizes suit the unit of the other rows, or that of the pipes."""
    likely, is_small = likely_diameter_unit(sizes), sizes.max() < _NARROWEST_SCHEDULE
    for unit in (*stated, pipes.diameter_unit or DIAMETER.unit_in(pipes.columns.diameter)):
        if unit and (unit == likely or (is_small and unit in stated)):
            return unit
    if not is_small:
        return "mm"
    raise InputError(
        tr(
            '{file}: the diameters under "{heading}" reach only {size:g}. In which unit are they? '
            'Add it to that heading, probably "({unit})", or set diameter_unit beside its file = '
            '"...".',
            file=table.path.name,
            heading=column,
            size=sizes.max(),
            unit=likely,
        )
    )


def _in_words(key: str, bands: list[Band]) -> str:
    """`bands` are those of one row."""
    size = bands[0].up_to_diameter
    covered = tr("up to {size:,.4g} mm", size=size) if size else tr("any other diameter")
    prices = [
        tr("{price:,.2f} a metre", price=band.price)
        if key.endswith("per_m")
        else tr("{price:,.2f} each", price=band.price)
        for band in bands
    ]
    pipes = ", ".join([covered, *(value for (value,) in bands[0].where.values())])
    return tr("{pipes}: {prices}", pipes=pipes, prices=" | ".join(prices))

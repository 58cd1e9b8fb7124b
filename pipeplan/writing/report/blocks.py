"""What a report is made of. All text here is plain: the page escapes it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle, islice
from typing import Literal, NamedTuple, Self, TypeAlias

import pandas as pd

from pipeplan.language import shown, tr

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN = "#0072b2", "#e69f00", "#009e73"
VERMILION, SKY, PURPLE = "#d55e00", "#56b4e9", "#cc79a7"
INK, GREY = "#1d2733", "#9aa5b1"
PALETTE = (BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, INK)
Dash = Literal["solid", "dash", "dot", "dashdot"]
_DASHES: tuple[Dash, ...] = ("solid", "dash", "dot", "dashdot")
Values: TypeAlias = pd.Series | Sequence[float] | Sequence[str]


class Column(NamedTuple):
    """`form` is empty for text, or a format such as ",.0f" or ".1%"."""

    heading: str
    form: str = ""


Layout = Mapping[str, Column]
"""By name in a table. Columns that are absent or empty are not shown."""


def filled(table: pd.DataFrame, layout: Layout) -> Layout:
    def has_values(name: str) -> bool:
        return name in table and bool(table[name].dropna().astype(object).ne("").any())

    return {name: column for name, column in layout.items() if has_values(name)}


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Bullets:
    title: str
    lines: Sequence[str]


@dataclass(frozen=True)
class Facts:
    """Values by label."""

    values: Mapping[str, str]


@dataclass(frozen=True)
class ShortTable:
    """A short table. One that is `folded` shows its title alone until opened or printed."""

    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    title: str = ""
    folded: bool = False

    @classmethod
    def of(cls, table: pd.DataFrame, layout: Layout, title: str = "", folded: bool = False) -> Self:
        kept = filled(table, layout)
        rows = [
            ["–" if pd.isna(row[name]) else shown(row[name], c.form) for name, c in kept.items()]
            for row in table.to_dict("records")
        ]
        return cls(list(kept.values()), rows, title, folded)


@dataclass(frozen=True)
class LongTable:
    """A table of any length, to sort and search. `file` has it all.

    A click on a row shows the worksite in its column `worksite`, if it has one.
    """

    table: pd.DataFrame
    layout: Layout
    file: str


@dataclass(frozen=True)
class Series:
    """`low` and `high` bound a band around a line, or a whisker on a bar."""

    name: str
    x: Values
    y: Values
    mark: Literal["line", "dots", "step", "bar", "cap"] = "line"
    colour: str | Sequence[str] = BLUE
    dash: Dash = "solid"
    low: Values | None = None
    high: Values | None = None


def colours(count: int) -> list[str]:
    """Those that `lines` gives to as many groups."""
    return list(islice(cycle(PALETTE), count))


def lines(groups: Iterable[tuple[object, pd.DataFrame]], x: str, y: str) -> list[Series]:
    """A line for each group. Their dashes differ too, for a page printed in black."""
    return [
        Series(str(name), rows[x], rows[y], "line", colour, dash)
        for (name, rows), colour, dash in zip(groups, cycle(PALETTE), cycle(_DASHES))
    ]


@dataclass(frozen=True)
class Chart:
    """`form` formats y. A `ranking` has names for x, and lays its bars on their side."""

    title: str
    unit: str
    series: Sequence[Series]
    form: str = ",.0f"
    kind: Literal["years", "amounts", "stacked", "grouped", "ranking"] = "years"
    x_title: str = ""


@dataclass(frozen=True)
class Charts:
    """Side by side, two to a row."""

    charts: Sequence[Chart]


class Shade(NamedTuple):
    """One class of a map's legend. Heavier lines are drawn over lighter ones."""

    label: str
    colour: str
    weight: float


@dataclass(frozen=True)
class Theme:
    """A way to colour the map. `classes` gives each pipe's place in `shades`."""

    name: str
    title: str
    shades: Sequence[Shade]
    classes: pd.Series


@dataclass(frozen=True)
class Outlines:
    """Lines in whole units: the pipe and point count of each, then x and y steps point by point."""

    pipe: pd.Series
    points: pd.Series
    steps: pd.Series


@dataclass(frozen=True)
class MapLayer:
    """One plan, with a row for each pipe in service."""

    name: str
    caption: str
    pipes: pd.DataFrame
    themes: Sequence[Theme]
    outlines: Outlines | None


@dataclass(frozen=True)
class Atlas:
    """The map and the pipe finder; with no outlines, the finder alone.

    `metres` is the outlines' unit, where known. `switch` names the choice between layers.
    """

    layers: Sequence[MapLayer]
    facts: Layout
    metres: float | None
    switch: str
    first: int
    hint: str = field(default_factory=lambda: tr("Click a pipe to see why it has its date."))

    @property
    def is_drawn(self) -> bool:
        return any(layer.outlines for layer in self.layers)


class Cell(NamedTuple):
    value: str
    detail: str
    colour: str


@dataclass(frozen=True)
class Matrix:
    """Coloured `cells` by (row, column), with a heading for each of both."""

    row_title: str
    column_title: str
    rows: Sequence[str]
    columns: Sequence[str]
    cells: Sequence[Sequence[Cell]]


Block = Text | Bullets | Facts | ShortTable | Matrix | LongTable | Charts | Atlas


@dataclass(frozen=True)
class Section:
    id: str
    title: str
    blocks: Sequence[Block]


class HeadlineFigure(NamedTuple):
    """A headline figure."""

    value: str
    label: str
    detail: str = ""


@dataclass(frozen=True)
class Lead:
    """The answer, and how sure it is. `warnings` must be read before it."""

    headline: str
    findings: Sequence[str]
    confidence: str
    figures: Sequence[HeadlineFigure] = ()
    warnings: Sequence[str] = ()

    def below(self, alerts: Sequence[str]) -> Self:
        return replace(self, warnings=[*alerts, *self.warnings])


@dataclass(frozen=True)
class Page:
    name: str
    subject: str
    lead: Lead
    sections: Sequence[Section]

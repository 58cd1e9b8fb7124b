"""A worksheet that prints well, filled from the top down. Text is never taken for a formula."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any

import pandas as pd

from pipeplan.language import tr_in
from pipeplan.reading.programme import labels
from pipeplan.writing.workbook import printing

TEXT, YEAR, WHOLE, TENTHS, HUNDREDTHS = "@", "0", "#,##0", "#,##0.0", "#,##0.00"
PERCENT, DATE = "0.00%", "yyyy-mm-dd"
_INK, _PALE, _RULE = "#1F3A5F", "#EAF0F7", "#C5CED9"
_LINE = 13.5  # points
_TALLEST = 409  # points: Excel's limit
_NARROWEST_TEXT = 16  # characters
_NAMING_KEYS = ("id", "job")


@dataclass(frozen=True)
class SheetColumn:
    """`key` is the table's name for it, `format` is Excel's, and `width` is in characters."""

    key: str
    label: str
    format: str = TEXT
    width: float = 12
    summed: bool = False

    @property
    def least_width(self) -> int:
        """At which no word of the heading is cut."""
        return max(map(len, self.label.split(" "))) + 2

    def width_for(self, table: pd.DataFrame) -> float:
        """Short texts narrow their column, so that the page prints larger. Figures widen it."""
        values, width = table[self.key], max(self.width, self.least_width)
        if self.format == TEXT:
            longest = max(len(str(text)) for text in [self.label, *values.tolist()])
            return min(width, longest + 2)
        return max(width, len(f"{values.sum():,.0f}") + 2) if self.summed else width


class SheetWriter:
    def __init__(self, book: Any, name: str, widths: Sequence[float], footer: str) -> None:
        self._book, self._widths, self._row = book, list(widths), 0
        self._styles: dict[tuple[Any, ...], Any] = {}
        self._page = page = book.add_worksheet(name)
        for place, width in enumerate(widths):
            page.set_column(place, place, width)
        page.hide_gridlines(2)
        page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        printing.set_up(page, footer)

    def title(self, text: str) -> None:
        self._put(0, text, self._style(TEXT, bold=True, font_size=15, font_color=_INK))
        self._next(24)

    def heading(self, text: str) -> None:
        self._put(0, text, self._style(TEXT, bold=True, font_size=12, font_color=_INK))
        self._next(18)

    def alert(self, text: str) -> None:
        self.paragraph(text, bold=True, bg_color="#FFF4DC")

    def paragraph(self, text: str, **look: object) -> None:
        style = self._style(TEXT, text_wrap=True, **look)
        self._page.merge_range(self._row, 0, self._row, len(self._widths) - 1, "", style)
        self._put(0, text, style)
        self._next(_height(_lines(text, sum(self._widths))))

    def figure(self, label: str, value: object, number_format: str) -> None:
        self._put(0, label, self._style(TEXT))
        self._put(1, value, self._style(number_format, bold=True, align="right"))
        self._next(_height(1))

    def gap(self) -> None:
        self._next(9)

    def table(self, columns: Sequence[SheetColumn], table: pd.DataFrame) -> None:
        """A few rows among other things, with their total."""
        self._header(columns)
        self._rows(columns, table, [False] * len(table))
        self._total(columns, table)

    def listing(self, columns: Sequence[SheetColumn], table: pd.DataFrame, banded_by: str) -> None:
        """The sheet's main table. Its header filters, stays in view and heads each printed page."""
        top, groups = self._row, table[banded_by]
        self._keep_legible(columns)
        self._header(columns, spare_lines=1)  # for the filter's buttons
        self._rows(columns, table, (groups.ne(groups.shift()).cumsum() % 2 == 0).tolist())
        self._page.autofilter(top, 0, self._row - 1, len(columns) - 1)
        self._page.freeze_panes(top + 1, 0)
        self._page.repeat_rows(0, top)
        self.gap()  # or Excel would sort the total in among the rows
        self._total(columns, table)

    def _keep_legible(self, columns: Sequence[SheetColumn]) -> None:
        """A list too wide for one printed page goes on across a second. Long texts are wrapped as
        far as it takes to keep the cost on the first.
        """
        keys, widths = [column.key for column in columns], self._widths
        first_page = keys.index("cost") + 1 if "cost" in keys else len(keys)
        texts = [place for place in range(first_page) if columns[place].format == TEXT]
        while texts and not printing.fits(widths[:first_page]):
            if widths[widest := max(texts, key=widths.__getitem__)] <= _NARROWEST_TEXT:
                break
            widths[widest] -= 1
            self._page.set_column(widest, widest, widths[widest])
        if not printing.fits(widths):
            naming = next((keys.index(key) for key in _NAMING_KEYS if key in keys), 0)
            printing.continue_across(self._page, widths, naming)

    def _header(self, columns: Sequence[SheetColumn], spare_lines: int = 0) -> None:
        look = {"bold": True, "font_color": "white", "bg_color": _INK, "text_wrap": True}
        lines = 1
        for place, column in enumerate(columns):
            self._put(place, column.label, self._style(TEXT, **look, **_alignment(column)))
            lines = max(lines, _lines(column.label, self._widths[place]))
        self._next(_height(lines + spare_lines))

    def _rows(
        self, columns: Sequence[SheetColumn], table: pd.DataFrame, bands: Iterable[bool]
    ) -> None:
        ruled = {"bottom": 1, "bottom_color": _RULE, "text_wrap": True}
        styles = [
            [
                self._style(column.format, **ruled, **shade, **_alignment(column))
                for column in columns
            ]
            for shade in ({}, {"bg_color": _PALE})
        ]
        for shaded, *values in zip(bands, *(table[c.key].tolist() for c in columns), strict=True):
            lines = 1
            for place, value in enumerate(values):
                self._put(place, value, styles[shaded][place])
                if isinstance(value, str):
                    lines = max(lines, _lines(value, self._widths[place] - 1))
            self._next(_height(lines))

    def _total(self, columns: Sequence[SheetColumn], table: pd.DataFrame) -> None:
        if not (len(table) and any(column.summed for column in columns)):
            return
        for place, column in enumerate(columns):
            name = None if place else labels.wording()[labels.TOTAL]
            value = table[column.key].sum() if column.summed else name
            self._put(
                place, value, self._style(column.format, bold=True, top=1, **_alignment(column))
            )
        self._next(_height(1))

    def _put(self, place: int, value: Any, style: Any) -> None:
        if isinstance(value, str) and value:
            self._page.write_string(self._row, place, value, style)
        elif isinstance(value, str) or pd.isna(value):
            self._page.write_blank(self._row, place, None, style)
        elif isinstance(value, date):
            self._put_date(place, value, style)
        elif math.isfinite(value):
            self._page.write_number(self._row, place, value, style)

    def _put_date(self, place: int, day: date, style: Any) -> None:
        if day.year > 1900:
            self._page.write_datetime(self._row, place, day, style)
        else:  # before Excel's calendar
            self._put(place, day.isoformat()[:10], style)

    def _next(self, height: float) -> None:
        self._page.set_row(self._row, height)
        self._row += 1

    def _style(self, number_format: str, **look: object) -> Any:
        key = (number_format, *look.items())
        if key not in self._styles:
            # Excel shows a long text as #### under "@". The prefix keeps it text when edited.
            shown = (
                tr_in("Excel's code for a date", "yyyy-mm-dd")
                if number_format == DATE
                else number_format
            )
            kind = {"quote_prefix": True} if number_format == TEXT else {"num_format": shown}
            self._styles[key] = self._book.add_format(
                {"valign": "top", "font_size": 10, **kind, **look}
            )
        return self._styles[key]


def _alignment(column: SheetColumn) -> Mapping[str, object]:
    if column.format in (TEXT, YEAR, DATE):
        return {"align": "left", "indent": 1}
    return {"align": "right"}


@lru_cache(maxsize=4096)
def _lines(text: str, width: float) -> int:
    """An estimate: spreadsheets do not fit a row to its text when they open a file."""
    if len(text) <= width:
        return text.count("\n") + 1
    if width < 30:
        return len(textwrap.wrap(text[:1000], int(width)))
    return math.ceil(len(text) / (width * 1.15)) + text.count("\n")


def _height(lines: int) -> float:
    return min(_TALLEST, lines * _LINE + 2)

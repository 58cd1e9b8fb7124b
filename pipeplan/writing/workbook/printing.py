"""How a sheet is printed: on A4, landscape, in type that can be read."""

from collections.abc import Sequence
from typing import Any

_A4, _A4_POINTS = 9, 842  # Excel's number for the paper, and its long side
_SIDE_MARGIN = 0.4  # inches
_LEAST_SCALE = 80  # percent, which makes 8-point type of the cells' 10
_LONGEST_FOOTER = 255


def set_up(page: Any, footer: str) -> None:
    """One page wide, and as many long as it takes."""
    page.set_landscape()
    page.set_paper(_A4)
    page.fit_to_pages(1, 0)
    page.set_margins(_SIDE_MARGIN, _SIDE_MARGIN, 0.5, 0.6)
    page.set_footer(_footer(footer))


def fits(widths: Sequence[float]) -> bool:
    """Whether columns of so many characters can be read when printed on one page."""
    pixels = sum(7 * width + 5 for width in widths)  # as Excel works it out
    return 0.75 * pixels * _LEAST_SCALE / 100 <= _A4_POINTS - 2 * 72 * _SIDE_MARGIN


def continue_across(page: Any, widths: Sequence[float], naming_column: int) -> None:
    """The columns that do not fit go on the next page. It repeats the column that names each row
    and, if there is room, those before it.
    """
    overflow = [width for place, width in enumerate(widths) if not fits(widths[: place + 1])]
    has_room = fits([*widths[: naming_column + 1], *overflow])
    page.set_print_scale(_LEAST_SCALE)
    page.print_across()
    page.repeat_columns(0 if has_room else naming_column, naming_column)


def _footer(text: str) -> str:
    """The text on the left, cut to Excel's limit; the sheet's name and the page on the right.

    XlsxWriter takes any "&G" for a picture, even in "&&G". Bold turned on and off parts the two.
    """
    words = "".join(filter(str.isprintable, text[:100]))
    escaped = words.replace("&", "&&").replace("&G", "&&B&BG")
    codes = f"&L{escaped}&R&A, &P / &N"
    return codes if len(codes.encode("utf-16-le")) <= 2 * _LONGEST_FOOTER else _footer(words[:-1])

"""How result tables are written as CSV: for programs, or for a double click in Excel."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import NamedTuple

from pipeplan.errors import InputError, suggest
from pipeplan.language import tr


class CsvStyle(NamedTuple):
    """Excel takes a file for UTF-8 only if it starts with a byte-order mark."""

    separator: str = ","
    decimal: str = "."
    encoding: str = "utf-8-sig"
    line_end: str = "\r\n"


_PLAIN, _COMMA, _SEMICOLON = (
    CsvStyle(encoding="utf-8", line_end="\n"),
    CsvStyle(),
    CsvStyle(";", ","),
)
_current = ContextVar("csv_style", default=_PLAIN)


def current_style() -> CsvStyle:
    return _current.get()


@contextmanager
def csv_style(name: str) -> Iterator[None]:
    """Within it, results are written in that style: plain, excel, excel-comma or excel-semicolon.

    `excel` takes this computer's separators. It holds for the calling thread alone.
    """
    styles = {
        "plain": _PLAIN,
        "excel": None,
        "excel-comma": _COMMA,
        "excel-semicolon": _SEMICOLON,
    }
    if name not in styles:
        raise InputError(
            tr('There is no CSV style "{name}". {hint}', name=name, hint=suggest(name, styles))
        )
    before = _current.set(styles[name] or _local())
    try:
        yield
    finally:
        _current.reset(before)


def _local() -> CsvStyle:
    if sys.platform == "win32":
        import winreg

        try:
            with winreg.OpenKey(winreg.HKEY_CURRENT_USER, r"Control Panel\International") as key:
                separator, decimal = (winreg.QueryValueEx(key, n)[0] for n in ("sList", "sDecimal"))
        except OSError:
            return _COMMA
        return CsvStyle(";" if separator == decimal else separator, decimal)  # as Excel does
    settings = (os.environ.get(name) for name in ("LC_ALL", "LC_NUMERIC", "LANG"))
    return _SEMICOLON if _decimal_mark(next(filter(None, settings), "C")) == "," else _COMMA


def _decimal_mark(setting: str) -> str:
    """That of a setting such as `de_CH.UTF-8`, or else of its language, in the Unicode CLDR."""
    from babel import UnknownLocaleError
    from babel.numbers import get_decimal_symbol

    place = re.split("[.@]", setting)[0]
    for name in (place, place.partition("_")[0]):
        with suppress(ValueError, UnknownLocaleError):
            return get_decimal_symbol(name)
    return "."

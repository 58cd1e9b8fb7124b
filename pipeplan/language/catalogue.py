"""A language's messages, from its `.po` file, and its way with figures, from Unicode's CLDR."""

import io
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from gettext import GNUTranslations, NullTranslations
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import Any

ENGLISH = "en"
FOLDER = Path(__file__).parent


class _Figures(Formatter):
    """Python's formats, with a language's separators, percent sign and order of dates."""

    def __init__(self, language: str) -> None:
        from babel import Locale, numbers

        self._locale = Locale.parse(language)
        before_percent = self._locale.percent_formats[None].suffix[0].removesuffix("%")
        self._symbols = {
            ord(","): numbers.get_group_symbol(self._locale),
            ord("."): numbers.get_decimal_symbol(self._locale),
            ord("%"): f"{before_percent}%",
        }

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, date) and format_spec in ("", "%Y-%m-%d"):
            from babel.dates import format_skeleton

            return format_skeleton("yMd", value, locale=self._locale)
        text = format(value, format_spec)
        return text.translate(self._symbols) if isinstance(value, Real) else text


@dataclass(frozen=True)
class Catalogue:
    translations: NullTranslations
    figures: Formatter

    def fill(self, message: str, values: Mapping[str, object]) -> str:
        if type(self.figures) is Formatter:  # several times quicker, for a sentence a pipe
            return message.format_map(values)
        return self.figures.vformat(message, (), values)


@cache
def languages() -> tuple[str, ...]:
    return ENGLISH, *sorted(path.stem for path in FOLDER.glob("*.po"))


@cache
def catalogue(language: str) -> Catalogue:
    """Compiled when first used, so that the `.po` file is all there is to keep."""
    if language == ENGLISH:
        return Catalogue(NullTranslations(), Formatter())
    from babel.messages import mofile, pofile

    compiled = io.BytesIO()
    with (FOLDER / f"{language}.po").open("rb") as file:
        mofile.write_mo(compiled, pofile.read_po(file))
    compiled.seek(0)
    return Catalogue(GNUTranslations(compiled), _Figures(language))

"""Finding the messages in the source.

`python -m pipeplan.language.messages [LANGUAGE]` brings every catalogue up to date with them, and
starts one for a new language.
"""

import io
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from babel.messages import Catalog, pofile
from babel.messages.extract import extract

from pipeplan.language.catalogue import ENGLISH, FOLDER, catalogue, languages

_ROOT = FOLDER.parents[1]
_PACKAGES = ("pipeplan", "optim", "survival", "hydraulics")
_CALLS: dict[str, Any] = {"tr": None, "marked": None, "tr_n": (1, 2), "tr_in": ((1, "c"), 2)}
_READERS = {".py": "python", ".js": "javascript", ".html": "jinja2"}
_SAMPLES = 200  # numbers among which every plural form of a language is met


class SourceMessage(NamedTuple):
    """`text` is a pair where it has a plural."""

    text: str | tuple[str, ...]
    context: str | None


def messages_in(source: bytes, suffix: str) -> Iterator[SourceMessage]:
    options = {"silent": "false", "parse_template_string": True}
    for _, text, _, context in extract(_READERS[suffix], io.BytesIO(source), _CALLS, (), options):
        yield SourceMessage(text, context)


def source_files() -> list[Path]:
    paths = (path for package in _PACKAGES for path in sorted((_ROOT / package).rglob("*")))
    return [path for path in paths if path.suffix in _READERS]


def template() -> Catalog:
    """Every message, with the files that use it. Line numbers would change with every edit."""
    found = Catalog(project="pipeplan")
    for path in source_files():
        for text, context in messages_in(path.read_bytes(), path.suffix):
            where = [(path.relative_to(_ROOT).as_posix(), 0)]
            found.add(text, locations=where, context=context).flags.discard("python-format")
    return found


def for_scripts(source: str, language: str) -> dict[str, Any]:
    """What `language.js` needs to translate the messages of these scripts."""
    words = catalogue(language).translations
    forms = [words.plural(n) if hasattr(words, "plural") else int(n != 1) for n in range(_SAMPLES)]
    texts: dict[str, str | list[str]] = {}
    for text, context in messages_in(source.encode(), ".js") if language != ENGLISH else ():
        if isinstance(text, tuple):
            numbers = map(forms.index, range(max(forms) + 1))
            texts[text[0]] = [words.ngettext(text[0], text[1], n) for n in numbers]
        elif context:
            texts[f"{context}\x04{text}"] = words.pgettext(context, text)
        else:
            texts[text] = words.gettext(text)
    return {"code": language, "texts": texts, "forms": forms}


def read(language: str) -> Catalog:
    with (FOLDER / f"{language}.po").open("rb") as file:
        return pofile.read_po(file)


def write(language: str, messages: Catalog) -> None:
    messages.project, messages.version, messages.msgid_bugs_address = "pipeplan", "", ""
    with (FOLDER / f"{language}.po").open("wb") as file:
        pofile.write_po(file, messages, width=100, ignore_obsolete=True, include_lineno=False)


def update(new: list[str]) -> None:
    found = template()
    for language in {*languages(), *new} - {ENGLISH}:
        known = language in languages()
        messages = read(language) if known else Catalog(language, project="pipeplan", fuzzy=False)
        messages.update(found, update_creation_date=False)
        write(language, messages)


if __name__ == "__main__":
    update(sys.argv[1:])

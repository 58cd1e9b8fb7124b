"""Output that Windows sends to a file or a pipe is in a code page, which lacks many characters."""

import codecs
import io
import unicodedata

_HANDLER = "pipeplan-nearest"
_PLAIN = {
    **dict.fromkeys("’‘", "'"),
    **dict.fromkeys("«»“”", '"'),
    **dict.fromkeys("−–—·", "-"),
    **{"œ": "oe", "Œ": "OE", "€": "EUR"},
    **{"×": "x", "÷": "/", "≤": "<=", "≥": ">=", "±": "+/-", "→": "->"},
}


def spell_missing_characters(*streams: object) -> None:
    """Each is written as the nearest plain text: the narrow space of a French "2 000" as a space,
    a minus sign as a hyphen, a letter without its accent. Failing that, it is a question mark.
    """
    codecs.register_error(_HANDLER, _nearest)
    for stream in streams:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _nearest(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    missing = error.object[error.start]
    unaccented = unicodedata.normalize("NFKD", missing).encode("ascii", "ignore").decode()
    return _PLAIN.get(missing) or unaccented or "?", error.start + 1

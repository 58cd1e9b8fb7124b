"""Comparing what people typed: names, ids, and the ways of writing "nothing"."""

import re
import unicodedata

import numpy as np
import pandas as pd

from survival.arrays import Ints

NULLS = frozenset({"null", "<null>", "(null)", "#n/a", "n/a", "nan", "nat", "\\n"})
"""What databases and spreadsheets write for an empty cell."""
UNKNOWNS = NULLS | {
    *("", "-", "--", "–", "—", "?", "??", ".", "na", "n.a.", "none", "unk", "unknown"),
    *("nc", "nr", "inconnu", "inconnue", "indéterminé", "non renseigné", "unbekannt", "k.a."),
    *("indéterminée", "indetermine", "indeterminee", "non renseignée", "non renseigne", "???"),
    *("non connu", "non connue", "non communiqué", "non défini", "n/c", "n.c.", "n/d", "n.d."),
    *("not known", "not recorded", "not available", "undetermined", "unspecified", "tbd", "tbc"),
}
"""What people write for a value they do not know."""
_GUID = re.compile(r"\{?[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}\}?", re.IGNORECASE)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,\s']\d{3})+")


def plain(name: str) -> str:
    """In lower case, without accents."""
    if name.isascii():
        return name.lower()
    letters = unicodedata.normalize("NFKD", name.casefold().replace("œ", "oe").replace("æ", "ae"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words(name: str) -> list[str]:
    """In lower case, without accents or punctuation."""
    return re.findall(r"[^\W_]+", plain(name))


def fold(name: str) -> str:
    """The same for "From node", "FROM_NODE" and "FromNode"."""
    return "".join(words(name))


def blank_unknowns(text: pd.Series) -> pd.Series:
    unknown = map(UNKNOWNS.__contains__, map(str.casefold, text.tolist()))
    return text.mask(np.fromiter(unknown, bool, len(text)), "")


def match_ids(known: pd.Series, wanted: pd.Series) -> Ints:
    """The position of each wanted id among the distinct `known` ones, or -1.

    An id with no exact match takes the only one that differs as spreadsheets make them differ:
    by letter case, leading zeros, thousands marks, a final ".0", or the braces of a GUID.
    """
    found = pd.Index(known, dtype=object).get_indexer(pd.Index(wanted, dtype=object))
    blank = (wanted == "").to_numpy()
    found[blank] = -1
    if (left := (found < 0) & ~blank).any():
        loose = pd.Series(np.arange(len(known)), [loose_id(name) for name in known.tolist()])
        loose = loose[~loose.index.duplicated(keep=False)]
        found[left] = loose.reindex([loose_id(name) for name in wanted[left]], fill_value=-1)
    return found.astype(np.int64)


def loose_id(name: str) -> str:
    """The same for all the spellings that `match_ids` takes for one id."""
    if len(name) >= 32 and _GUID.fullmatch(name):
        return name.strip("{}").replace("-", "").lower()
    whole = re.sub(r"\D", "", name) if _GROUPED.fullmatch(name) else name.removesuffix(".0")
    return whole.lstrip("0") or "0" if whole.isdigit() else " ".join(name.casefold().split())

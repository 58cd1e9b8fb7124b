"""Names of streets and other things, whatever their case, accents and abbreviations."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import NamedTuple, Self

import pandas as pd

from pipeplan.language import tr
from pipeplan.reading.values.words import plain
from survival.arrays import Bools

# Each group is spelt as its first word. "St" is Saint or Street, so both become "st".
_SPELLINGS = """
    av ave avn avenue | bd bld blv blvd boul bvd boulevard | st saint street str | ste sainte
    | rue r | rte route | ch che chem chemin | imp impasse | all allee allees | pl place | sq square
    | fg fbg faubourg | qu quai | crs cours | pass passage | res resid residence | lot lotissement
    | rpt rdpt rondpoint | ham hameau | ld lieudit | sent sentier | prom promenade | mte montee
    | gal gen general | mal marechal | pdt pres president | cdt commandant | prof professeur
    | dr docteur doctor drive | gd grand | gde grande | nd notredame | rd road | ln lane
    | ct crt court | cres cr crescent | ter terr tce terrace | hwy highway | pkwy pky parkway
    | cl close | cir circle | gdns gardens | gr grove | trl trail | hts heights | mt mount mont
    | n north nord | s south sud | e east est | w west ouest | 1 1er 1st first premier
    | 2 2nd second | 3 3rd third
"""
_SHORT = {word: group.split()[0] for group in _SPELLINGS.split("|") for word in group.split()}
_ARTICLES = frozenset({"de", "du", "des", "d", "la", "le", "les", "l", "the"})
_COMPOUNDS = re.compile(r"\b(rond|lieu|notre)[- ](point|dit|dame)\b")
_INVERTED = re.compile(r"(.+?) *\(((?:rue|av|b[dlo]|imp|pl|all|ch|r[ot]|quai|sq|cours)[^()]*)\)")
_WORD = re.compile(r"[^\W_]+|[+<>]|^-(?=\d)|(?<=\w)-$")  # classes such as A+ and A- differ


def name_words(name: str) -> list[str]:
    """Its words, each in one spelling and without articles. A single word is not abbreviated."""
    text = _COMPOUNDS.sub(r"\1\2", plain(name).strip())
    if inverted := _INVERTED.fullmatch(text):  # as street indexes have it: "Gare (rue de la)"
        text = f"{inverted[2]} {inverted[1]}"
    found = _WORD.findall(text)
    if len(found) < 2:
        return found
    kept = [word for word in found[:-1] if word not in _ARTICLES] + found[-1:]
    return [_SHORT.get(word, word) for word in kept]


def name_key(name: str) -> str:
    """The same for "Av. de l'Église" and "AVENUE DE L EGLISE"; not for "1.5" and "15"."""
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(name_words(name))) or name.strip()


class ListedName(str):
    """A name from a spreadsheet, which knows its file and row."""

    place: str

    def __new__(cls, name: str, place: str = "") -> Self:
        listed = super().__new__(cls, name)
        listed.place = place
        return listed


class Unmatched(NamedTuple):
    """A name that matches nothing. `nearest` is None if there is nothing to match."""

    name: str
    nearest: str | None

    def sentence(self, key: str, column: str) -> str:
        key = self.name.place if isinstance(self.name, ListedName) else key
        if self.nearest is None:
            return tr(
                '{key}: no pipe has the {column} "{name}", or any other.',
                key=key,
                column=column,
                name=self.name,
            )
        return tr(
            '{key}: no pipe has the {column} "{name}". Did you mean "{nearest}"?',
            key=key,
            column=column,
            name=self.name,
            nearest=self.nearest,
        )


@dataclass(frozen=True)
class NameMatch:
    """`rows` marks the known names that are among those wanted."""

    rows: Bools
    unmatched: tuple[Unmatched, ...]


def match_names(known: pd.Series, wanted: Iterable[str], *, unique: bool = False) -> NameMatch:
    """With `unique` names, such as ids, a loose match counts only if it is the only one."""
    exact = set(known.unique()) if unique else set()
    names = list(dict.fromkeys(wanted))
    found = [name for name in names if name in exact]
    spellings: dict[str, list[str]] = {}
    if len(found) < len(names):
        for name in known.unique():
            spellings.setdefault(name_key(name), []).append(name)
    unmatched = []
    for name in (name for name in names if name not in exact):
        same = spellings.get(key := name_key(name), [])
        if same and not (unique and len(same) > 1):
            found += same
        else:
            nearest = get_close_matches(key, spellings.keys() - {""}, n=1, cutoff=0)
            unmatched.append(Unmatched(name, min(spellings[nearest[0]]) if nearest else None))
    return NameMatch(known.isin(found).to_numpy(), tuple(unmatched))

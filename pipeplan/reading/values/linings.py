"""What utilities call their columns about lining, and their kinds of lining."""

import re

from pipeplan.reading.values.words import fold, words

_LINED = "(re)?(lined|lining|liner)|chemisage|chemisee?|gainage|tubage|auskleidung"
_COATED = "revet(ement)?int(erieur)?"
_WHEN = "(date|dt|year|yr|an|annee|on|datum|jahr)"
_WHAT = "(material|materiaux?|mat|matl|type|kind|method|methode|nature|technique|art)"
_OWN = "(pipe|main|water)?"

LINED_COLUMNS = (
    f"{_OWN}({_LINED})(install(ed|ation)?)?s?{_WHEN}|{_WHEN}(of|de|du)?({_LINED}|{_COATED})",
    f"{_OWN}({_LINED})",
)
"""Patterns on folded names, likeliest first. The last often holds only yes or no."""
LINING_COLUMNS = (
    f"{_OWN}({_LINED})s?{_WHAT}|{_WHAT}(of|de|du)?({_LINED})",
    f"{_OWN}(lining|liner)|{_COATED}",
)

_STRUCTURAL = re.compile(
    "cipp|cured|structur|slip|closefit|foldand|swage|aquapipe|chemis|gain|tubage|inliner|schlauch"
)
_COATING = re.compile(
    "(non|semi)structur|cement|ciment|zement|mortar|mortier|mortel|concrete|bitum|asphalt|coaltar"
    "|spray|projet|projec"
)
_CODES = {"cml": False, "cm": False, "cl": False, "zm": False, "pe": True, "hdpe": True}


def is_structural(name: str) -> bool | None:
    """None where the name does not say. Epoxy, for one, is both sprayed and used in liners."""
    if _COATING.search(fold(name)):
        return False
    if _STRUCTURAL.search(fold(name)):
        return True
    return next((_CODES[word] for word in words(name) if word in _CODES), None)

"""What a log's words say has failed: a main, or something else."""

import re
from enum import Enum

from pipeplan.reading.values.words import words
from pipeplan.reading.vocabulary import listed_under

_MAIN = r"conduites?|canalisations?|cana|cdte|reseau|troncon|feeder|(?:water)?mains?|pipe|pipeline"
_MAIN += r"|trunk|transmission|antenne|distribution|adduction|hauptleitung|versorgungsleitung"
_SERVICE = (
    r"(?:conduite|canalisation|tuyau|pipe) (?:de |du |of )?(?:branchement|brt|service)"
    r"|branch(?:ements?|emnt|mt|t)|b(?:r|rch|ch|cht|rc|rm)ts?|bcht|entree de service"
    r"|(?<!\bin )(?<!\ben )(?<!hors )(?<!\bof )(?<!customer )(?<!\bto )(?:services?|svc)"
    r"(?! (?:des?|d|eau|techniques?|clients?|road|rd|request|call|area|restored"
    r"|reservoir|mains?)\b)"
    r"|laterals?|(?:comms?|communication|supply|customer) (?:pipe|side|line)|house connection"
    r"|hausanschluss|branch$|wsl|(?:chez l|cote|partie) (?:abonne|usager|client|particulier)"
)
_FITTING = (
    r"rpc|presse etoupes?|blow ?offs?"
    r"|compteurs?|cptr?|comptage|prise en charge|collier de prise|robinets?|vannes?|ventouses?"
    r"|poteaux?|bouches? (?:d |a |de )?(?:incendie|cle|clef|lavage)"
    r"|borne (?:d )?(?:incendie|fontaine)"
    r"|hydrants?|valves?|(?<!\d )meters?|curb ?(?:stop|box)|stop ?(?:tap|cock)|ferrules?"
    r"|(?:main|corp|corporation) ?(?:cock|stop)|sewers?|assainissement|egouts?"
    r"|eaux (?:usees|pluviales)"
)
_MAIN, _SERVICE, _FITTING = (
    "|".join([own, *listed_under("asset_words")[kind]])
    for kind, own in (("main", _MAIN), ("service", _SERVICE), ("fitting", _FITTING))
)
_NO_LEAK = r"(?:no|not a|pas de|sans|aucune) (?:leak|break|fuite)|fausse alerte|false alarm"
# These can as well describe a main's break, so they count only beside plain mentions of mains.
_VAGUE = r"priv(?:ate|ees?|es?|atif|ative)|pi|bi|br|reservoir|connections?|vidanges?|appareils?"
_VAGUE += r"|abonnes?|particuliers?|usagers?|customers?|taps?|saddles?|ras|prv"
_ROUTINE = r"purge|flushing|recherche|detection|survey|inspection|controle|renouvellement|renewal"
_ROUTINE += r"|creation|extension|raccordement|releve|nettoyage|cleaning"
_LEAK = r"fuites?|casses?|cassee?|rupture|fuyarde?|bris|leak(?:s|ing|age)?|breaks?|broken|burst"
_REPAIR = rf"{_LEAK}|repar\w*|repair\w*"
_LINK = r"(?: (?:sur|de|du|d|le|la|l|un|une|au|avant|apres|on|at|in|the|a|from|to|of|water))*"
_OTHER = f"{_SERVICE}|{_FITTING}"
_ASSET = re.compile(rf"\b(?:(?P<other>{_OTHER})|(?P<vague>{_VAGUE})|(?P<main>{_MAIN}))\b")
_PHRASE = re.compile(
    rf"\b(?:(?P<other>(?:{_REPAIR}){_LINK} (?:{_OTHER})|(?:{_OTHER})(?: \w+)? (?:{_LEAK}))"
    rf"|(?P<main>(?:{_REPAIR}){_LINK} (?:{_MAIN})|(?:{_MAIN}) (?:{_LEAK})))\b"
)
_LINES = r"leads?|lines?|legs?|runs?|sewers?|assainissement|egouts?|eaux"
_SHORT = 6  # words in a label, as against a sentence


class Asset(Enum):
    MAIN = "main"
    OTHER = "other"
    VAGUE = "vague"


def asset_in_label(cell: str) -> Asset | None:
    """The first one named in a value from a list, such as "Fuite sur brt" or "Hydrant"."""
    text = " ".join(found := words(cell))
    if len(found) > _SHORT or re.search(rf"\b(?:{_NO_LEAK})\b", text):
        return asset_in_sentence(cell)
    if re.match(rf"(?:{_ROUTINE})\b", text) and not re.search(r"repar|repair|casse|burst", text):
        return Asset.VAGUE
    named = [Asset(str(one.lastgroup)) for one in _ASSET.finditer(text)]
    if Asset.OTHER in named and named[0] == Asset.MAIN:  # "Réseau : branchement", "Main valve"
        return asset_in_sentence(cell) or Asset.OTHER
    return named[0] if named else None


def is_only_a_fitting(cell: str) -> bool:
    """A point, such as a valve; not a line that leads to one, such as a hydrant's lead."""
    text = " ".join(words(cell))
    is_a_line = re.search(rf"\b(?:{_SERVICE}|{_MAIN}|{_LINES})\b", text)
    return bool(re.search(rf"\b(?:{_FITTING})\b", text)) and not is_a_line


def asset_in_sentence(cell: str) -> Asset | None:
    """Only what is said to leak, since a main's repair also involves valves and services."""
    text = " ".join(words(cell[:300]))
    if re.fullmatch(_OTHER, text) or re.match(rf"(?:{_NO_LEAK})\b", text):
        return Asset.OTHER
    found = _PHRASE.search(text)
    return Asset(str(found.lastgroup)) if found else None

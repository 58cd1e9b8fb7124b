"""The names that utilities give their columns, as patterns on folded names, likeliest first."""

import re
from collections.abc import Iterable, Sequence

from pipeplan.reading.values.words import fold, words
from pipeplan.reading.vocabulary import listed_under

_PIPE = "(w|wat|water|wtr)?(pipe|main|line|segment|asset|facility|link)s?"
_FRENCH = "(du|dela|de)?(cana|canalisation|troncon|conduite)"
_NUMBER = "(id|ident|identifier|identifiant|n|no|nr|num|number|numero|code|ref|reference|key)"
_PIPE_ID = (
    f"{_PIPE}{_NUMBER}|{_NUMBER}{_FRENCH}|{_NUMBER}{_PIPE}|(leitungs?|rohr){_NUMBER}",
    f"{_PIPE}|{_FRENCH}|leitung",
)
_WHEN = "(date|dt|year|yr|an|annee|on|datum|jahr)"
_UNIT = "(in|en)?(m|ml|km|ft|feet|mi|miles|mm|cm|in|inch|inches|met(er|re)s?)?"
_STREET = "(street|road|st)name|road|(nom|lib|libelle)?(dela|de)?(rue|voie)|strasse"
_NODE = "(node|junction|noeud|knoten)(id)?"

_ARTICLES = "(de|del|dela|da|do|di|della|van|en|em)?"

GUIDS = "globalid|guid|uuid"
ROW_NUMBERS = "objectid\\d*|o?gc?fid|fid|oid|gid|index|row(id|no|number)?|column1"
"""What a GIS or an export numbers rows with. It changes from one export to the next."""


def _with_vocabulary(section: str, own: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    """The headings of other languages and of standards come before a role's vaguest pattern."""
    merged = {}
    for role, patterns in own.items():
        entries = dict.fromkeys(listed_under(section).get(role, ()))
        listed = [_ARTICLES.join(words(entry)) + _UNIT * (role in _MEASURES) for entry in entries]
        place = next((n for n, one in enumerate(patterns) if ".*" in one), len(patterns))
        merged[role] = (*patterns[:place], *listed, *patterns[place:])
    return merged


NAMES_THE_PIPE = _PIPE_ID[0]
_MEASURES = ("length", "diameter")
_PIPE_COLUMNS: dict[str, tuple[str, ...]] = {
    "id": (
        "id",
        *_PIPE_ID,
        f"{_NUMBER}|compkey|unitid|name|nom|label",
        f".*({_PIPE}|{_FRENCH})(id|ident\\w*|no|num|number|code|ref|tag)",
        GUIDS,
        ROW_NUMBERS,
    ),
    "laid": (
        "laid",
        f"{_WHEN}?(of)?(install(ed|ation)?|inst|laid|laying|built|construct(ed|ion)?){_WHEN}?",
        f"anfinpose|anposesup|{_WHEN}?(de)?pose|baujahr|(verlege|einbau){_WHEN}",
        "andebpose|anposeinf|anservicesup",
        "(?!.*(lin|anode|by|remov|qual)).*(install|laid|(?<!de)pose|inservice|miseenservice).*",
        "year|annee|vintage|periode",
    ),
    "length": (
        f"({_PIPE})?(length|len|longueur|long|longcana|lineaire|lange|laenge){_UNIT}",
        "(?!shape|st|geom|gis).*(length|longueur).*",
        "(shape|st|geom|gis).*len.*",
    ),
    "diameter": (
        f"({_PIPE})?(nominal|nom)?(diameter|diametre|diam|dia|dn|size)(nominal|equivalent)?{_UNIT}",
        f"(durchmesser|nennweite){_UNIT}",
        "(?!.*over).*(diam|size).*",
    ),
    "material": (
        f"({_PIPE})?(material|materiaux?|matiere|mat|matl|werkstoff)(type|code)?",
        "(?!.*(lin|coat|joint|bed|revet)).*materia.*",
    ),
    "removed": (
        "removed",
        f"{_WHEN}?(of)?(remov(ed|al)|abandon(ed|ment)?|retire(d|ment)?|decommission(ed)?){_WHEN}?",
        f"{_WHEN}(de|d)?(depose|abandon|retrait|suppression|hs|(mise)?horsservice)|anabandonsup",
        f"{_WHEN}(de)?finde?service|outofservice{_WHEN}|stilllegung{_WHEN}?",
    ),
    "worksite": ("worksite|chantier", f"(road|street|st)seg(ment)?{_NUMBER}?|idtronconvoie"),
    "zone": ("zone", f"(pressure|press|supply)zone({_NUMBER}|name)?|dma|district|secteur|commune"),
    "street": ("street", _STREET, "adresse|address"),
    "from_node": (f"(from|start|up|upstream|us|von){_NODE}|node1|idnini|noeud(amont|initial)",),
    "to_node": (f"(to|end|down|downstream|ds|bis){_NODE}|node2|idnterm|noeud(aval|terminal)",),
    "past_failures": ("pastfailures", "(num|nb|total)(of|de)?(breaks|failures|casses)|breakcount"),
    "last_failure": ("lastfailure", f"last(break|failure){_WHEN}?"),
}
PIPE_COLUMNS = _with_vocabulary("pipe_headings", _PIPE_COLUMNS)

_EVENT = "(break|failure|incident|burst|leak|event|casse|fuite|defaillance|schadens?)"
_FAILURE_COLUMNS: dict[str, tuple[str, ...]] = {
    "pipe": (
        "pipe|idsuprepar",
        *_PIPE_ID,
        f".*({_PIPE}({_NUMBER}|{GUIDS})|{_NUMBER}{_FRENCH})|fk({_PIPE}|{_FRENCH})",
    ),
    "date": (
        "date|datum",
        f"{_EVENT}(date|datetime|dt|datum|day)|date(of|de|dela|du)?{_EVENT}|failed(on)?",
        "date(of)?occur\\w*|occur\\w*(date|on)",
        "daterepar|date(de|d)?(reparation|intervention)|(report|repair)(ed)?(date|on)"
        "|date(reported|repaired)",
        "(?!.*(inst|pose|laid|edit|updat|maj|status|test|creat|import|saisie)).*(date|datum).*",
        "(?!.*(inst|pose|laid|edit|updat|maj|status|test)).*(date|datum).*",
        f"{_EVENT}?(year|annee|jahr)|(annee|year)(of|de)?{_EVENT}",
    ),
    "x": (
        "x|(point|coord(onnee)?)x|x(coord(inate)?|l93|lambert(93)?|cc\\d\\d)|easting",
        "lon|lng|long|longitude",
    ),
    "y": (
        "y|(point|coord(onnee)?)y|y(coord(inate)?|l93|lambert(93)?|cc\\d\\d)|northing",
        "lat|latitude",
    ),
    "address": (
        "address|adresse",
        f"street|{_STREET}",
        "(?!.*(mail|post|ip$)).*(address|adresse).*|location|localisation|lieu|emplacement",
    ),
}
FAILURE_COLUMNS = {
    **_with_vocabulary("failure_headings", _FAILURE_COLUMNS),
    **{name: PIPE_COLUMNS[name] for name in ("zone", "diameter", "material")},
}


def named_like(patterns: Sequence[str], columns: Iterable[str]) -> list[str]:
    """The columns that fit, likeliest first."""
    folded = {column: fold(column) for column in columns}
    fits = (c for pattern in patterns for c, name in folded.items() if re.fullmatch(pattern, name))
    return list(dict.fromkeys(fits))

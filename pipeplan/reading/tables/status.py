"""Columns whose values mark a row as no main in service, or as no break of a main.

Each function gives, by column, the values that seem to rule a row out.
"""

import re
from collections.abc import Iterator

import pandas as pd

from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.assets import Asset, asset_in_label, asset_in_sentence
from pipeplan.reading.values.words import fold

RuledOut = dict[str, list[str]]

_MOST_STATUSES, _MOST_LABELS = 15, 60
_STATUS = "status|statut|etat|state|zustand"
_YES, _NO = "o|oui|y|yes|x|1|true|vrai", "n|no|non|nein|false|faux|0"
_OUT_OF_SERVICE = {
    _STATUS: "aband|remov|retire|inactiv|propos|planned|outofservice|notinservice|decomm"
    "|horsservice|depos|projet|desaffect|supprim|^hs$|disused|stillgelegt|ausserbetrieb|geplant",
    "^(enservice|inservice|active?|actif|activeflag)$": f"^({_NO})$",
    "^(abandon(ed|nee?)?|horsservice)$": f"^({_YES})$",
}
_NO_BREAK = {
    _STATUS: "cancel|annul|duplic|doublon|void|false|reject|rejet|sanssuite|storniert",
    "^supprepare?$": "^0?[23]$|appareil|ouvrage",  # RAEPA: fittings and structures
}
_SERVICE_FLAG = "(sur|is|on|fuite)?(branche?me?nt|brt|service(line|leak|connection|pipe)|lateral)"
_KIND = "type|nature|categor|class|objet|object|ouvrage|organe|element|equipement|asset|compon"
_KIND += "|support|siege|fonction|function|usage|kind|intervention|travaux|work|activit|job"
_FREE_TEXT = "descri|observ|comment|remar|note|libelle|designation|detail|motif|summary|resume"
_ANOTHER_MATTER = (
    "adress|address|street|^rue|voie|voirie|road|lieudit|commune|town|detect|signal|reported"
    "|agent|crew|equipe$|entreprise|contractor|closed|opened|ferm|impact|affect|zone|secteur"
    "|district|quartier|materia"
)
_PERHAPS = "origin|source|cause"  # of the leak, or of the call
_RARE = 0.02  # share of rows under which a second column does not overrule the first


def out_of_service(table: Table) -> RuledOut:
    return dict(_marked(table, _OUT_OF_SERVICE))


def not_mains(table: Table) -> RuledOut:
    """Service connections and the like, in a table of pipes."""
    found = dict(_flagged(table))
    for column, values in _text_columns(table, _MOST_LABELS):
        if re.search(_KIND, fold(column)):
            out = [value for value in values if asset_in_label(value) == Asset.OTHER]
            found |= {column: out} if out and len(out) < len(values) else {}
    return found


def not_breaks(table: Table) -> RuledOut:
    """Cancelled jobs, and leaks on anything but a main. Free text counts where no list says."""
    found = dict([*_marked(table, _NO_BREAK), *_flagged(table)])
    unsure: dict[str, list[str]] = {}
    is_labelled = False
    for column, values in _text_columns(table, _MOST_LABELS):
        name, assets = fold(column), {value: asset_in_label(value) for value in values}
        kinds = list(assets.values())
        has_mains, plain = Asset.MAIN in kinds, kinds.count(Asset.MAIN) + kinds.count(Asset.OTHER)
        if re.search(_PERHAPS, name) and plain * 3 < len(kinds) * 2:
            continue
        if not re.search(_FREE_TEXT, name) or (len(values) <= _MOST_STATUSES and has_mains):
            wanted = {Asset.OTHER} if has_mains or re.search(f"{_KIND}|{_PERHAPS}", name) else set()
            wanted |= {Asset.VAGUE} if has_mains and not re.search("repa[ir]", name) else set()
            if out := [value for value, asset in assets.items() if asset in wanted]:
                (found if has_mains else unsure)[column] = out
                is_labelled |= has_mains
    for column, out in unsure.items():
        if not is_labelled or table.cells[column].isin(out).mean() > _RARE:
            found[column] = out
    for column, values in () if is_labelled else _text_columns(table, len(table)):
        if column not in found and re.search(f"{_FREE_TEXT}|{_KIND}", fold(column)):
            out = [value for value in values if asset_in_sentence(value) == Asset.OTHER]
            found |= {column: out} if out else {}
    return found


def unclear_kinds(table: Table) -> RuledOut:
    """In a list that names mains, the values that name nothing known."""
    found = {}
    for column, values in _text_columns(table, _MOST_STATUSES):
        assets = {value: asset_in_label(value) for value in values}
        if re.search(_KIND, fold(column)) and Asset.MAIN in assets.values():
            found[column] = [value for value, asset in assets.items() if asset is None]
    return {column: values for column, values in found.items() if values}


def _marked(table: Table, markers: dict[str, str]) -> Iterator[tuple[str, list[str]]]:
    """`markers` holds patterns for a column's folded name, and for its folded values."""
    for column in table.cells:
        for name, pattern in markers.items():
            if re.search(name, fold(column)):
                values = _filled(table.cells[column])
                out = [value for value in values if re.search(pattern, fold(value))]
                if out and len(values) <= _MOST_STATUSES and len(out) < len(values):
                    yield column, out


def _flagged(table: Table) -> Iterator[tuple[str, list[str]]]:
    for column in table.cells:
        if re.fullmatch(_SERVICE_FLAG, fold(column)):
            values = _filled(table.cells[column])
            out = [value for value in values if re.fullmatch(_YES, fold(value))]
            is_flag = all(re.fullmatch(f"{_YES}|{_NO}|i|inconnu|", fold(v)) for v in values)
            if out and is_flag and not table.cells[column].isin(out).all():
                yield column, out


def _text_columns(table: Table, most_values: int) -> Iterator[tuple[str, list[str]]]:
    for column in table.cells:
        cells = table.cells[column]
        is_short = cells.iloc[: 10 * most_values].nunique() <= most_values
        if is_short and not re.search(_ANOTHER_MATTER, fold(column)):
            values = _filled(cells)
            if len(values) <= most_values:
                yield column, values


def _filled(cells: pd.Series) -> list[str]:
    return sorted(set(cells.unique()) - {""})

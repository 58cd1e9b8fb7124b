"""Columns whose values mark a row as no main in service, or as no break of a main.

Each function gives, by column, the values that seem to rule a row out.
"""

import re
from collections.abc import Iterator

import pandas as pd

from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.assets import (
    Asset,
    asset_in_label,
    asset_in_sentence,
    is_only_a_fitting,
)
from pipeplan.reading.values.statuses import is_in_service, yes_or_no
from pipeplan.reading.values.words import UNKNOWNS, fold, plain
from pipeplan.reading.vocabulary import files_in, listed_under, split

RuledOut = dict[str, list[str]]

_MOST_STATUSES, _MOST_LABELS = 15, 60
_STATUS = "|".join(listed_under("status_words")["column"])
_IN_SERVICE_FLAG = "enservice|inservice|active?|actif|activeflag"
_OUT_OF_SERVICE_FLAG = "abandon(ed|nee?)?|horsservice"
_NO_BREAK = "cancel|annul|duplic|doublon|void|false|reject|rejet|sanssuite|storniert|anulad"
_ENDS = "node|noeud|knoten|nodo|knoop|junction|^(from|to|start|end|us|ds)_|amont|aval|stream"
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
_VERDICTS = ("kept", "out_of_service", "no_main", "no_break")  # of a standard's codes
_RARE = 0.02  # share of rows under which a second column does not overrule the first


def out_of_service(table: Table) -> RuledOut:
    found = {}
    for column, values in _statuses(table):
        found[column] = [value for value in values if is_in_service(value) is False]
    for pattern, answer in ((_IN_SERVICE_FLAG, False), (_OUT_OF_SERVICE_FLAG, True)):
        for column in (name for name in table.cells if re.fullmatch(pattern, fold(name))):
            found[column] = [v for v in _filled(table.cells[column]) if yes_or_no(v) is answer]
    return _sparing_some(table, found | _by_standard(table, "out_of_service"))


def not_mains(table: Table) -> RuledOut:
    """Service connections and the like, in a table of pipes.

    A column of valves and hydrants that names no main tells what is at a pipe's end.
    """
    found = dict(_flagged(table))
    for column, values in _text_columns(table, _MOST_LABELS):
        if re.search(_KIND, fold(column)) and not re.search(_ENDS, plain(column)):
            assets = {value: asset_in_label(value) for value in values}
            out = [value for value, asset in assets.items() if asset == Asset.OTHER]
            has_mains = Asset.MAIN in assets.values()
            found[column] = [value for value in out if has_mains or not is_only_a_fitting(value)]
    return _sparing_some(table, found | _by_standard(table, "no_main"))


def undecoded_statuses(table: Table) -> RuledOut:
    """The values of a status column that are codes of no known list, or unknown words among known
    ones. A column with neither, such as one of conditions, tells nothing of service.
    """
    found = {}
    for column, values in _statuses(table):
        unknown = [value for value in values if is_in_service(value) is None]
        if len(values) > 1 and (len(unknown) < len(values) or all(map(_is_a_code, values))):
            found[column] = [value for value in unknown if value.casefold() not in UNKNOWNS]
    for column, codes in _standard_columns(table):
        known = {code for verdict in _VERDICTS for code in split(codes.get(verdict, ""))}
        unlisted = [value for value in _filled(table.cells[column]) if _code(value) not in known]
        found[column] = [value for value in unlisted if is_in_service(value) is None]
    return {column: values for column, values in found.items() if values}


def not_breaks(table: Table) -> RuledOut:
    """Cancelled jobs, and leaks on anything but a main. Free text counts where no list says."""
    cancelled = {
        column: [value for value in values if re.search(_NO_BREAK, fold(value))]
        for column, values in _statuses(table)
    }
    found = _sparing_some(table, cancelled | _by_standard(table, "no_break")) | dict(
        _flagged(table)
    )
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


def _statuses(table: Table) -> Iterator[tuple[str, list[str]]]:
    for column in table.cells:
        if re.search(_STATUS, fold(column)):
            values = _filled(table.cells[column])
            if len(values) <= _MOST_STATUSES:
                yield column, values


def _sparing_some(table: Table, found: RuledOut) -> RuledOut:
    """A column that would rule out all its values has been misunderstood."""
    return {
        column: out
        for column, out in found.items()
        if out and len(out) < len(_filled(table.cells[column]))
    }


def _standard_columns(table: Table) -> Iterator[tuple[str, dict[str, str]]]:
    """Each column that a data model gives a list of codes, and that list."""
    names = {fold(column): column for column in table.cells}
    for codes in (one for model in files_in("standards") for one in model.get("codes", ())):
        if "beside" not in codes or fold(codes["beside"]) in names:
            wanted = map(fold, split(codes["columns"]))
            yield from ((names[name], codes) for name in wanted if name in names)


def _by_standard(table: Table, verdict: str) -> RuledOut:
    """An export may give the labels of the codes, or both."""
    return {
        column: [
            value
            for value in _filled(table.cells[column])
            if _code(value) in split(codes[verdict])
            or (verdict == "out_of_service" and _is_out_by_label(value, codes))
        ]
        for column, codes in _standard_columns(table)
        if verdict in codes
    }


def _is_out_by_label(value: str, codes: dict[str, str]) -> bool:
    return _code(value) not in split(codes["kept"]) and is_in_service(value) is False


def _code(value: str) -> str:
    return str(int(value)) if value.isdecimal() else plain(value).replace(" ", "_")


def _is_a_code(value: str) -> bool:
    return value.isdecimal() or (len(value) <= 4 and value.isupper())


def _flagged(table: Table) -> Iterator[tuple[str, list[str]]]:
    for column in table.cells:
        if re.fullmatch(_SERVICE_FLAG, fold(column)):
            values = _filled(table.cells[column])
            out = [value for value in values if yes_or_no(value)]
            is_flag = all(
                yes_or_no(v) is not None or fold(v) in ("i", "inconnu", "") for v in values
            )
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

"""Status columns, whose values can mark a row as no main in service, or as no failure of one."""

import re
from dataclasses import dataclass

from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.words import fold

_MOST_VALUES = 15
_STATUS = "status|statut|etat|state|zustand"


@dataclass(frozen=True)
class Marker:
    """Patterns for a column's folded name, and for the folded values that rule a row out."""

    column: str
    value: str


PIPE_MARKERS = (
    Marker(
        _STATUS,
        "aband|remov|retire|inactiv|propos|planned|outofservice|notinservice|decomm|horsservice"
        "|depos|projet|stillgelegt|ausserbetrieb|geplant",
    ),
    Marker("^(enservice|inservice|active|activeflag)$", "^(n|no|non|nein|false|0)$"),
    Marker("^branche?me?nt$", "^(o|oui)$"),
)
FAILURE_MARKERS = (
    Marker(_STATUS, "cancel|annul|duplic|doublon|void|false|reject|storniert"),
    Marker(
        "^((break|leak|failure|incident|asset|repair|event)?(type|category|class)(fuite|reseau)?)$",
        "service|lateral|branchement|hydrant|valve|vanne|meter|compteur|hausanschluss",
    ),
    Marker("^supprepare?$", "^0?[23]$|appareil|ouvrage"),  # RAEPA: fittings and structures
)


def ruled_out(table: Table, markers: tuple[Marker, ...]) -> dict[str, list[str]]:
    """By column, the values that seem to rule a row out, where some other value does not."""
    found = {}
    for column in table.cells:
        for marker in markers:
            if re.search(marker.column, fold(column)):
                values = sorted(table.cells[column].unique())
                out = [value for value in values if re.search(marker.value, fold(value))]
                if out and len(values) <= _MOST_VALUES and set(values) - {"", *out}:
                    found[column] = out
    return found

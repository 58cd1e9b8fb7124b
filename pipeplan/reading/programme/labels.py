"""The words of `programme.xlsx` that are read back, in each language. Its writer uses the same.

Workbooks come back years later, so a translation of one of these must never change.
"""

from collections.abc import Mapping
from functools import cache

from pipeplan.language import languages, speaking, spoken, tr, tr_in
from pipeplan.reading.programme.listing import RENEW

JOBS_SHEET = "Worksites"
RECORD_SHEET = "As issued"  # untranslated: a key of `wording()`
"""Hidden. It holds the plan as it was written, so that edits can be told from the rest."""

# untranslated: keys of `wording()`
YEAR, PIPE, JOB, ACTION, HELD = "Year", "Pipe", "Job", "Action", "Edited before"
WORKSITE, STREET, STREETS, TOTAL = "Worksite", "Street", "Streets", "Total"
STATUS, BUILT_ON, FINAL_COST = "Status", "Built on", "Final cost"  # untranslated: the same
REGISTER = {"status": STATUS, "date": BUILT_ON, "cost": FINAL_COST}
"""The columns to fill in as works are built."""
NAMING = (PIPE, JOB, WORKSITE, STREET, STREETS)
"""The headings under which a row may name its pipes, the most precise first."""

Wording = Mapping[str, str]
"""By label, as one language writes it."""


def wording() -> Wording:
    return _wording(spoken())


def every_wording() -> list[Wording]:
    """English first."""
    return [_wording(language) for language in languages()]


@cache
def figure_headings() -> dict[str, str]:
    """In every language, the heading of each figure of a year's sheet, less its unit."""
    headings: dict[str, str] = {}
    for language in languages():
        with speaking(language):
            headings |= {
                tr("Length (m)"): "length",
                tr("Cost{currency}", currency=""): "cost",
                tr("Laid"): "laid",
                tr("Diameter (mm)"): "diameter",
            }
    return {without_unit(heading): key for heading, key in headings.items()}


def without_unit(heading: str) -> str:
    return heading.partition("(")[0].strip()


@cache
def _wording(language: str) -> Wording:
    with speaking(language):
        return {
            JOBS_SHEET: tr_in("workbook, read back: never change", "Worksites"),
            RECORD_SHEET: tr_in("workbook, read back: never change", "As issued"),
            YEAR: tr_in("workbook, read back: never change", "Year"),
            PIPE: tr_in("workbook, read back: never change", "Pipe"),
            JOB: tr_in("workbook, read back: never change", "Job"),
            ACTION: tr_in("workbook, read back: never change", "Action"),
            HELD: tr_in("workbook, read back: never change", "Edited before"),
            WORKSITE: tr_in("workbook, read back: never change", "Worksite"),
            STREET: tr_in("workbook, read back: never change", "Street"),
            STREETS: tr_in("workbook, read back: never change", "Streets"),
            TOTAL: tr_in("workbook, read back: never change", "Total"),
            STATUS: tr_in("workbook, read back: never change", "Status"),
            BUILT_ON: tr_in("workbook, read back: never change", "Built on"),
            FINAL_COST: tr_in("workbook, read back: never change", "Final cost"),
            RENEW: tr_in("workbook, read back: never change", "renew"),
        }

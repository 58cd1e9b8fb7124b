"""The workbook's lists: each year's works, all jobs, and the changes since the last round."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import marked, tr, tr_in
from pipeplan.reading.programme import labels
from pipeplan.reading.programme.listing import RENEW
from pipeplan.writing.sentences import names
from pipeplan.writing.sentences.firmness import firmness_names
from pipeplan.writing.sentences.round import status
from pipeplan.writing.workbook.sheet import (
    DATE,
    HUNDREDTHS,
    PERCENT,
    TENTHS,
    WHOLE,
    YEAR,
    SheetColumn,
    SheetWriter,
)
from pipeplan.writing.workbook.summary import caption, headed

_GENERAL = "General"  # untranslated: it takes a word, a year or a date, as typed
_JOB, _YEAR = SheetColumn("job", labels.JOB, width=34), SheetColumn("year", labels.YEAR, YEAR, 9)
_WORKSITE, _PIPE = (
    SheetColumn("worksite", labels.WORKSITE, width=18),
    SheetColumn("id", labels.PIPE, width=18),
)
_STREET, _ZONE = (
    SheetColumn("street", labels.STREET, width=24),
    SheetColumn("zone", marked("Zone"), width=16),
)
_ACTION = SheetColumn("action", labels.ACTION)
_NEW_MATERIAL = SheetColumn("new_material", marked("New material"), width=11)
_LENGTH = SheetColumn("length", marked("Length (m)"), TENTHS, 10, summed=True)
_COST = SheetColumn("cost", marked("Cost{currency}"), WHOLE, 12, summed=True)
_AVOIDED = SheetColumn("failures_avoided", marked("Failures avoided"), HUNDREDTHS, 9, summed=True)
_FIRMNESS = (
    SheetColumn("firmness", marked("Firmness"), "0%", 10),
    SheetColumn("firm", marked("Firm or marginal"), width=10),
)
_YEAR_COLUMNS = (
    _WORKSITE,
    _JOB,
    _STREET,
    _ZONE,
    _PIPE,
    SheetColumn("material", marked("Material"), width=14),
    SheetColumn("diameter", marked("Diameter (mm)"), WHOLE, 10),
    SheetColumn("laid", marked("Laid"), YEAR, 9.5),
    SheetColumn("last_failure", marked("Last failure"), DATE, 12),
    _ACTION,
    _NEW_MATERIAL,
    SheetColumn("new_diameter", marked("New diameter (mm)"), WHOLE, 10),
    _LENGTH,
    _COST,
    _AVOIDED,
    *_FIRMNESS,
    SheetColumn("reason", marked("Reason"), width=50),
)
_JOB_COLUMNS = (
    _YEAR,
    _JOB,
    _WORKSITE,
    replace(_STREET, label=labels.STREETS),
    _ZONE,
    SheetColumn("pipes", marked("Pipes"), WHOLE, 8, summed=True),
    _LENGTH,
    _ACTION,
    _NEW_MATERIAL,
    SheetColumn("new_diameter", marked("New diameter (mm)"), width=11),
    _COST,
    SheetColumn("past_failures", marked("Past failures"), WHOLE, 9, summed=True),
    _AVOIDED,
    *_FIRMNESS,
    SheetColumn("valves_to_shut", marked("Valves to shut"), width=34),
    SheetColumn("consumers_affected", marked("Consumers affected"), width=22),
    SheetColumn("cut_off_share", marked("Demand cut off"), PERCENT, 9),
)
_REGISTER_COLUMNS = (
    SheetColumn("status", labels.STATUS, _GENERAL, 11),
    SheetColumn("built_on", labels.BUILT_ON, _GENERAL, 11),
    SheetColumn("final_cost", labels.FINAL_COST, WHOLE, 11),
)
_DELIVERY_COLUMNS = (
    _JOB,
    SheetColumn("planned_year", marked("Planned for"), YEAR),
    SheetColumn("status", labels.STATUS, width=22),
    SheetColumn("planned_length", marked("Planned, m"), TENTHS, summed=True),
    SheetColumn("built_length", marked("Built, m"), TENTHS, summed=True),
    SheetColumn("planned_cost", marked("Planned cost{currency}"), WHOLE, summed=True),
    SheetColumn("actual_cost", marked("Actual cost{currency}"), WHOLE, summed=True),
)
_RECORD_COLUMNS = (_PIPE, _YEAR, _ACTION, _JOB, SheetColumn("edited", labels.HELD))
_WATCH_COLUMNS = (
    _PIPE,
    _STREET,
    SheetColumn("material", marked("Material"), width=11),
    SheetColumn("diameter", marked("Diameter (mm)"), WHOLE, 10),
    _LENGTH,
    SheetColumn("past_failures", marked("Past failures"), WHOLE, 9),
    SheetColumn("more_failures", marked("Pays after so many more"), WHOLE, 12),
    SheetColumn("p_next_year", marked("Chance of failing in the first year"), PERCENT, 14),
    SheetColumn("renewal_cost", marked("Cost before set-up{currency}"), WHOLE, 12, summed=True),
)
_CHANGE_COLUMNS = (
    SheetColumn("change", marked("Change")),
    _WORKSITE,
    _STREET,
    _PIPE,
    SheetColumn("previous_year", marked("Previous year"), YEAR),
    SheetColumn("year", labels.YEAR, YEAR),
    replace(_LENGTH, summed=False),
    replace(_COST, summed=False),
    SheetColumn("reason", marked("Reason"), width=50),
)


def write_years(book: Any, run: RunData) -> None:
    """A laying year that was imputed says so."""
    facts = run.facts.pipes[["id", "laid_imputed", "last_failure"]]
    works = run.programme.merge(facts, how="left", on="id")
    works["laid"] = (
        works["laid"].astype(object).mask(works["laid_imputed"], tr_in("year", "unknown"))
    )
    works["firm"] = firmness_names(works["firmness"], run.summary)
    works = _with_actions_shown(works.sort_values(["year", "worksite", "job", "id"]), run)
    for year in run.years["year"].tolist():
        rows = works[works["year"] == year]
        title = (
            tr("Works in {year}", year=year) if len(rows) else tr("No works in {year}", year=year)
        )
        write_list(book, run, str(year), title, _YEAR_COLUMNS, rows, banded_by="job")


def write_jobs(book: Any, run: RunData) -> None:
    title = tr("All jobs. To edit the programme, change a year, delete a row or add one")
    jobs = _with_actions_shown(run.jobs, run)
    jobs = jobs.assign(firm=firmness_names(jobs["firmness"], run.summary))
    name = labels.wording()[labels.JOBS_SHEET]
    jobs = jobs.assign(**{column.key: "" for column in _REGISTER_COLUMNS})
    write_list(book, run, name, title, _JOB_COLUMNS + _REGISTER_COLUMNS, jobs, banded_by="year")


def write_watch_list(book: Any, run: RunData) -> None:
    if (pipes := run.tables["watch_list"]) is not None and len(pipes):
        title = tr("Pipes that one or two more failures would bring in")
        write_list(
            book, run, tr("Watch list"), title, _WATCH_COLUMNS, pipes, banded_by="more_failures"
        )


def write_record(book: Any, run: RunData) -> None:
    """Hidden. A pipe that an earlier edit struck out has a row with no year."""
    edited = pd.DataFrame({"id": pd.Series(sorted(run.edited), dtype=object), "edited": tr("yes")})
    table = run.programme[["id", "year", "action", "job"]].merge(edited, how="outer", on="id")
    title = tr("The plan as issued. pipeplan finds your edits by it: leave it as it is")
    name = labels.wording()[labels.RECORD_SHEET]
    write_list(book, run, name, title, _RECORD_COLUMNS, table, banded_by="edited")
    book.get_worksheet_by_name(name).hide()


def _with_actions_shown(table: pd.DataFrame, run: RunData) -> pd.DataFrame:
    if "actions" not in run.summary:
        return table.drop(columns="action")
    return table.assign(action=table["action"].replace(RENEW, labels.wording()[RENEW]))


def write_changes(book: Any, run: RunData) -> None:
    if (changes := run.tables["changes"]) is not None:
        changes = changes.assign(change=changes["change"].map(names.change))
        changes = changes if "street" in run.pipes else changes.drop(columns="street")
        title = tr("Changes since the last programme")
        write_list(book, run, tr("Changes"), title, _CHANGE_COLUMNS, changes, banded_by="change")


def write_delivery(book: Any, run: RunData) -> None:
    if (jobs := run.tables["delivery"]) is not None and len(jobs):
        jobs, title = (
            jobs.assign(status=jobs["status"].map(status)),
            tr("What became of the last plan's jobs"),
        )
        write_list(book, run, tr("Delivery"), title, _DELIVERY_COLUMNS, jobs, banded_by="status")


def write_list(
    book: Any,
    run: RunData,
    name: str,
    title: str,
    columns: Sequence[SheetColumn],
    table: pd.DataFrame,
    *,
    banded_by: str,
) -> None:
    """A sheet with one table. Columns that `table` lacks are left out."""
    shown = headed([column for column in columns if column.key in table], run.summary)
    sheet = SheetWriter(
        book, name, [column.width_for(table) for column in shown], caption(run.summary)
    )
    sheet.title(title)
    sheet.listing(shown, table, banded_by)

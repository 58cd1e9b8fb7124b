"""The first sheet of `programme.xlsx`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.headline import baseline_table, findings, headline, proof, replanning_matters
from pipeplan.writing.report import words
from pipeplan.writing.report.run.actions import action_totals
from pipeplan.writing.text.layout import other_notes
from pipeplan.writing.text.sureness import firmness_sentence, firmness_table, replay_sentence
from pipeplan.writing.workbook.sheet import DATE, PERCENT, TENTHS, WHOLE, YEAR, Column, Sheet

_WIDTH, _FIRST_WIDTH = 13, 34
_SPEND = Column("spend", "Spend{currency}", WHOLE, summed=True)
_WORKS = (
    Column("year", "Year", YEAR),
    Column("budget", "Budget{currency}", WHOLE, summed=True),
    _SPEND,
    Column("replanned_spend", "Spend if replanned{currency}", WHOLE, summed=True),
    Column("replanned_spend_low", "Low (5%)", WHOLE),
    Column("replanned_spend_high", "High (95%)", WHOLE),
    Column("jobs", "Jobs", WHOLE, summed=True),
    Column("pipes", "Pipes", WHOLE, summed=True),
    Column("length_renewed", "Length (m)", WHOLE, summed=True),
    Column("length_treated", "Treated (m)", WHOLE, summed=True),
    Column("renewal_rate", "Renewal rate", PERCENT),
    Column("five_year_rate", "Five-year mean rate (P107.2)", PERCENT),
    Column("expected_failures", "Expected failures", TENTHS, summed=True),
    Column("failures_if_nothing_renewed", "With no works", TENTHS, summed=True),
)
_ACTIONS = (
    Column("name", "Action"),
    Column("jobs", "Jobs", WHOLE, summed=True),
    Column("length", "Length (m)", WHOLE, summed=True),
    _SPEND,
    Column("failures_avoided", "Failures avoided", TENTHS, summed=True),
)
_FINANCING = (
    Column("own_budget_spend", "Of which on own budgets{currency}", WHOLE, summed=True),
    Column("carried_in", "Carried in{currency}", WHOLE),
    Column("grants", "Grants{currency}", WHOLE, summed=True),
    Column("borrowed", "Borrowed{currency}", WHOLE, summed=True),
    Column("annuities", "Annuities{currency}", WHOLE, summed=True),
    Column("repairs", "Expected repairs{currency}", WHOLE, summed=True),
    Column("debt", "Debt at year end{currency}", WHOLE),
    Column("water_price", "Water price per m³{currency}", "0.000"),
)
_BASELINES = (
    Column("name", "Choice of pipes"),
    Column("spend", "Spend{currency}", WHOLE),
    Column("length_renewed", "Length (m)", WHOLE),
    Column("expected_failures", "Expected failures", TENTHS),
    Column("expected_cost", "Long-run cost{currency}", WHOLE),
    Column("excess", "More than this plan{currency}", WHOLE),
)
_FIRMNESS = (
    Column("name", "Works"),
    Column("pipes", "Pipes", WHOLE),
    Column("length", "Length (m)", WHOLE),
    Column("spend", "Spend{currency}", WHOLE),
    Column("failures_avoided", "Failures avoided", TENTHS),
)


def caption(summary: Mapping[str, Any]) -> str:
    return f"{summary['name']}, scenario {summary['scenario']}"


def in_currency(columns: Iterable[Column], summary: Mapping[str, Any]) -> list[Column]:
    return [replace(c, label=c.label.format(currency=_unit(summary))) for c in columns]


def write_summary(book: Any, run: RunData) -> None:
    summary, years = run.summary, _years(run)
    works = [column for column in _WORKS if column.key in years]
    widths = [_FIRST_WIDTH] + [_WIDTH] * (len(works) - 1)
    sheet = Sheet(book, "Summary", widths, caption(summary))
    sheet.title(f"Renewal programme {years['year'].min()}-{years['year'].max()}")
    for alert in summary["alerts"]:
        sheet.alert(alert)
    sheet.paragraph(f"{caption(summary)}. {headline(run)}.", bold=True)
    for finding in findings(run):
        sheet.paragraph(finding)
    sheet.gap()
    _figures(sheet, run)
    sheet.gap()
    sheet.heading("Year by year")
    sheet.table(in_currency(works, summary), years)
    sheet.paragraph(_rate_note(run))
    if "actions" in summary:
        sheet.gap()
        sheet.heading("By action")
        sheet.table(in_currency(_ACTIONS, summary), action_totals(run))
    if financing := _financing(run):
        sheet.gap()
        sheet.heading("Financing")
        sheet.table(in_currency([*_WORKS[:2], _SPEND, *financing], summary), years)
    sheet.gap()
    sheet.heading("Against the usual rules, given the money that this plan spends")
    sheet.table(in_currency(_BASELINES, summary), baseline_table(summary, at_equal_spend=True))
    sheet.paragraph(words.LONG_RUN)
    sheet.gap()
    sheet.heading("How sure it is")
    if len(run.programme):
        sheet.table(in_currency(_FIRMNESS, summary), firmness_table(summary))
        sheet.paragraph(firmness_sentence(summary))
    sheet.paragraph(replay_sentence(summary))
    sheet.gap()
    sheet.heading("Notes")
    for note in _notes(summary):
        sheet.paragraph(note)


def _unit(summary: Mapping[str, Any]) -> str:
    return f" ({summary['currency']})" if summary["currency"] else ""


def _years(run: RunData) -> pd.DataFrame:
    years, works = run.years, run.programme.groupby("year")
    if not replanning_matters(run):
        years = years.drop(columns=years.filter(like="replanned_spend").columns)
    counts = pd.DataFrame({"jobs": works["job"].nunique(), "pipes": works.size()})
    return years.join(counts.reindex(years["year"], fill_value=0), on="year").assign(
        five_year_rate=run.five_year_rate
    )


def _figures(sheet: Sheet, run: RunData) -> None:
    summary, recorded = run.summary, run.facts.recorded
    rate = summary["length_renewed"] / summary["length"] / summary["years"]
    avoided = summary["deferral_failures"] - summary["expected_failures"]
    sheet.figure(f"Spend{_unit(summary)}", summary["spend"], WHOLE)
    sheet.figure("Length renewed (m)", summary["length_renewed"], WHOLE)
    sheet.figure("Length of the network (m)", summary["length"], WHOLE)
    sheet.figure("Mean yearly renewal rate", rate, PERCENT)
    sheet.figure("Failures avoided, against no works", avoided, TENTHS)
    if recorded:
        sheet.figure("Failures recorded up to", pd.Timestamp(recorded[1]), DATE)


def _rate_note(run: RunData) -> str:
    note = (
        "P107.2 is the mean length renewed in the year and the four before it, over the network's "
        "length. Before the programme, the inventory's removed pipes count as renewed."
    )
    if run.rehabilitations:
        note += f" So does rehabilitation: {words.listed(run.rehabilitations)}."
    if np.isnan(run.five_year_rate).any():
        note += " It is left empty where it needs an earlier year with no removal on record."
    return note


def _financing(run: RunData) -> list[Column]:
    """Only what the plan uses."""
    years = run.years
    if not run.facts.budget_includes_repairs:
        years = years.drop(columns="repairs")
    return [column for column in _FINANCING if column.key in years and years[column.key].any()]


def _notes(summary: Mapping[str, Any]) -> list[str]:
    notes = [
        proof(summary),
        "Costs are in each year's money. A pipe's cost includes its share of the set-up.",
        "Failures avoided are those expected between the works and the end of the programme.",
        *other_notes(summary),
    ]
    if owed := summary["finance"]["annuities_after_programme"]:
        notes.append(f"Annuities due after the programme{_unit(summary)}: {owed:,.0f}.")
    if count := summary["data_issues"]:
        notes.append(f"Input rows dropped or changed: {count:,}. See data_issues.csv.")
    if changed := summary["overrides"]:
        notes.append(f"Set for this run: {', '.join(f'{k} = {v}' for k, v in changed.items())}.")
    return [*notes, f"Made by pipeplan {summary['version']}."]

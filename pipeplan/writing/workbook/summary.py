"""The first sheet of `programme.xlsx`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.language import ENGLISH, listed, marked, spoken, tr
from pipeplan.reading.programme import labels
from pipeplan.writing.sentences.actions import action_totals
from pipeplan.writing.sentences.baselines import baseline_table
from pipeplan.writing.sentences.findings import findings, proof, replanning_matters
from pipeplan.writing.sentences.firmness import firmness_sentence, firmness_table
from pipeplan.writing.sentences.headline import headline
from pipeplan.writing.sentences.long_run import long_run_legend
from pipeplan.writing.sentences.notes import other_notes
from pipeplan.writing.sentences.past_years import replay_sentence
from pipeplan.writing.workbook.sheet import (
    DATE,
    PERCENT,
    TENTHS,
    WHOLE,
    YEAR,
    SheetColumn,
    SheetWriter,
)

_WIDTH, _FIRST_WIDTH = 13, 34
_SPEND = SheetColumn("spend", marked("Spend{currency}"), WHOLE, summed=True)
_WORKS = (
    SheetColumn("year", labels.YEAR, YEAR),
    SheetColumn("budget", marked("Budget{currency}"), WHOLE, summed=True),
    _SPEND,
    SheetColumn("replanned_spend", marked("Spend if replanned{currency}"), WHOLE, summed=True),
    SheetColumn("replanned_spend_low", marked("Low (5%)"), WHOLE),
    SheetColumn("replanned_spend_high", marked("High (95%)"), WHOLE),
    SheetColumn("jobs", marked("Jobs"), WHOLE, summed=True),
    SheetColumn("pipes", marked("Pipes"), WHOLE, summed=True),
    SheetColumn("length_renewed", marked("Length (m)"), WHOLE, summed=True),
    SheetColumn("length_treated", marked("Treated (m)"), WHOLE, summed=True),
    SheetColumn("renewal_rate", marked("Renewal rate"), PERCENT),
    SheetColumn("five_year_rate", marked("Five-year mean rate (P107.2)"), PERCENT),
    SheetColumn("expected_failures", marked("Expected failures"), TENTHS, summed=True),
    SheetColumn("failures_if_nothing_renewed", marked("With no works"), TENTHS, summed=True),
)
_ACTIONS = (
    SheetColumn("name", labels.ACTION),
    SheetColumn("jobs", marked("Jobs"), WHOLE, summed=True),
    SheetColumn("length", marked("Length (m)"), WHOLE, summed=True),
    _SPEND,
    SheetColumn("failures_avoided", marked("Failures avoided"), TENTHS, summed=True),
)
_FINANCING = (
    SheetColumn(
        "own_budget_spend", marked("Of which on own budgets{currency}"), WHOLE, summed=True
    ),
    SheetColumn("carried_in", marked("Carried in{currency}"), WHOLE),
    SheetColumn("overrun", marked("Overrun{currency}"), WHOLE, summed=True),
    SheetColumn("grants", marked("Grants{currency}"), WHOLE, summed=True),
    SheetColumn("borrowed", marked("Borrowed{currency}"), WHOLE, summed=True),
    SheetColumn("annuities", marked("Annuities{currency}"), WHOLE, summed=True),
    SheetColumn("repairs", marked("Expected repairs{currency}"), WHOLE, summed=True),
    SheetColumn("debt", marked("Debt at year end{currency}"), WHOLE),
    SheetColumn("water_price", marked("Water price per m³{currency}"), "0.000"),
)
_BASELINES = (
    SheetColumn("name", marked("Choice of pipes")),
    SheetColumn("spend", marked("Spend{currency}"), WHOLE),
    SheetColumn("length_renewed", marked("Length (m)"), WHOLE),
    SheetColumn("expected_failures", marked("Expected failures"), TENTHS),
    SheetColumn("expected_cost", marked("Long-run cost{currency}"), WHOLE),
    SheetColumn("excess", marked("More than this plan{currency}"), WHOLE),
)
_FIRMNESS = (
    SheetColumn("name", marked("Works")),
    SheetColumn("pipes", marked("Pipes"), WHOLE),
    SheetColumn("length", marked("Length (m)"), WHOLE),
    SheetColumn("spend", marked("Spend{currency}"), WHOLE),
    SheetColumn("failures_avoided", marked("Failures avoided"), TENTHS),
)


def caption(summary: RunSummary) -> str:
    return tr("{name}, scenario {scenario}", name=summary["name"], scenario=summary["scenario"])


def headed(columns: Iterable[SheetColumn], summary: RunSummary) -> list[SheetColumn]:
    """With their labels as written: translated, and with the currency."""
    read_back, unit = labels.wording(), _unit(summary)
    return [replace(c, label=read_back.get(c.label) or tr(c.label, currency=unit)) for c in columns]


def write_summary(book: Any, run: RunData) -> None:
    summary, years = run.summary, _years(run)
    works = headed([column for column in _WORKS if column.key in years], summary)
    widths = [_FIRST_WIDTH] + [max(_WIDTH, column.least_width) for column in works[1:]]
    sheet = SheetWriter(book, tr("Summary"), widths, caption(summary))
    sheet.title(
        tr("Renewal programme {first}-{last}", first=years["year"].min(), last=years["year"].max())
    )
    for alert in summary["alerts"]:
        sheet.alert(alert)
    sheet.paragraph(f"{caption(summary)}. {headline(run)}.", bold=True)
    for finding in findings(run):
        sheet.paragraph(finding)
    sheet.gap()
    _figures(sheet, run)
    sheet.gap()
    sheet.heading(tr("Year by year"))
    sheet.table(works, years)
    sheet.paragraph(_rate_note(run))
    if "actions" in summary:
        sheet.gap()
        sheet.heading(tr("By action"))
        sheet.table(headed(_ACTIONS, summary), action_totals(run))
    if financing := _financing(run):
        sheet.gap()
        sheet.heading(tr("Financing"))
        sheet.table(headed([*_WORKS[:2], _SPEND, *financing], summary), years)
    sheet.gap()
    sheet.heading(tr("Against the usual rules, given the money that this plan spends"))
    sheet.table(headed(_BASELINES, summary), baseline_table(summary, at_equal_spend=True))
    sheet.paragraph(long_run_legend(summary))
    sheet.gap()
    sheet.heading(tr("How sure it is"))
    if len(run.programme):
        sheet.table(headed(_FIRMNESS, summary), firmness_table(summary))
        sheet.paragraph(firmness_sentence(summary))
    sheet.paragraph(replay_sentence(summary))
    sheet.gap()
    sheet.heading(tr("Notes"))
    for note in _notes(summary):
        sheet.paragraph(note)


def _unit(summary: RunSummary) -> str:
    return f" ({summary['currency']})" if summary["currency"] else ""


def _years(run: RunData) -> pd.DataFrame:
    years, works = run.years, run.programme.groupby("year")
    if not replanning_matters(run):
        years = years.drop(columns=years.filter(like="replanned_spend").columns)
    counts = pd.DataFrame({"jobs": works["job"].nunique(), "pipes": works.size()})
    return years.join(counts.reindex(years["year"], fill_value=0), on="year").assign(
        five_year_rate=run.five_year_rate
    )


def _figures(sheet: SheetWriter, run: RunData) -> None:
    summary, recorded = run.summary, run.facts.recorded
    rate = summary["length_renewed"] / summary["length"] / summary["years"]
    avoided = summary["deferral_failures"] - summary["expected_failures"]
    sheet.figure(tr("Spend{currency}", currency=_unit(summary)), summary["spend"], WHOLE)
    sheet.figure(tr("Length renewed (m)"), summary["length_renewed"], WHOLE)
    sheet.figure(tr("Length of the network (m)"), summary["length"], WHOLE)
    sheet.figure(tr("Mean yearly renewal rate"), rate, PERCENT)
    sheet.figure(tr("Failures avoided, against no works"), avoided, TENTHS)
    if recorded:
        sheet.figure(tr("Failures recorded up to"), pd.Timestamp(recorded[1]), DATE)


def _rate_note(run: RunData) -> str:
    note = tr(
        "The French indicator P107.2 is the mean length renewed in the year and the four before "
        "it, over the network's length. Before the programme, the inventory's removed pipes count "
        "as renewed."
    )
    if run.rehabilitations:
        note += " " + tr("So does rehabilitation: {actions}.", actions=listed(run.rehabilitations))
    if np.isnan(run.five_year_rate).any():
        note += " " + tr(
            "It is left empty where it needs an earlier year with no removal on record."
        )
    return note


def _financing(run: RunData) -> list[SheetColumn]:
    """Only what the plan uses."""
    years = run.years
    if not run.facts.budget_includes_repairs:
        years = years.drop(columns="repairs")
    return [column for column in _FINANCING if column.key in years and years[column.key].any()]


def _notes(summary: RunSummary) -> list[str]:
    notes = [
        proof(summary),
        tr("Costs are in each year's money. A pipe's cost includes its share of the set-up."),
        tr("Failures avoided are those expected between the works and the end of the programme."),
        *other_notes(summary),
    ]
    if owed := summary["finance"]["annuities_after_programme"]:
        notes.append(
            tr(
                "Annuities due after the programme{currency}: {owed:,.0f}.",
                currency=_unit(summary),
                owed=owed,
            )
        )
    if count := summary["data_issues"]:
        notes.append(
            tr("Input rows dropped or changed: {rows:,}. See data_issues.csv.", rows=count)
        )
    if changed := summary["overrides"]:
        settings = ", ".join(f"{key} = {value}" for key, value in changed.items())
        notes.append(tr("Set for this run: {settings}.", settings=settings))
    notes.append(tr("Made by pipeplan {version}.", version=summary["version"]))
    if spoken() != ENGLISH:
        notes.append(
            tr("This translation was made by a language model. No translator has checked it.")
        )
    return notes

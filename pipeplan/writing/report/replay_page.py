"""The report of `replay`."""

import pandas as pd

from pipeplan.analysis.replay.plans import PLAN
from pipeplan.analysis.replay.study import ReplayData
from pipeplan.writing import replay_findings as told
from pipeplan.writing.report import words
from pipeplan.writing.report.assumptions import assumptions_section, problems_section
from pipeplan.writing.report.blocks import (
    BLUE,
    GREY,
    INK,
    Block,
    Chart,
    Charts,
    Column,
    Figure,
    Lead,
    Listing,
    Page,
    Section,
    Series,
    Table,
    Text,
)

_MODES = {False: "With fixed dates", True: "Planned again each year"}
_FIGURES = {
    "spend": Column("Works", ",.0f"),
    "claimed": Column("Claimed", ",.1f"),
    "claimed_low": Column("From", ",.0f"),
    "claimed_high": Column("To", ",.0f"),
    "observed": Column("Real", ",.0f"),
}
_POOLED = {
    "name": Column("Choice of pipes"),
    **_FIGURES,
    "ratio": Column("Real ÷ claimed", "s"),
    "lead": Column("The plan's real lead", "s"),
}
_UTILITY = {
    "start": Column("From", ".0f"),
    "pipes": Column("Pipes removed", ",.0f"),
    "length": Column("Length, m", ",.0f"),
    "length_in_plan": Column("In the plan too, m", ",.0f"),
    "spend": Column("At the case's prices", ",.0f"),
    "failures_before_removal": Column("Failures from then until removal", ",.0f"),
    "claimed": Column("Failures avoided, as forecast", ",.1f"),
}
_PIPES = {
    "start": Column("Plan from", ".0f"),
    "id": Column("Pipe"),
    "year": Column("Due in", ".0f"),
    "length": Column("Length, m", ",.0f"),
    "past_failures": Column("Failures known then", ",.0f"),
    "claimed": Column("Claimed", ",.2f"),
    "observed": Column("Real", ",.0f"),
}


def replay_page(data: ReplayData) -> Page:
    summary, sections = data.summary, []
    if len(data.table):
        sections += [_claims_section(data), _rules_section(data), _years_section(data)]
    if len(data.utility):
        table = Table.of(data.utility, _UTILITY)
        sections.append(Section("utility", "The utility's own renewals", [table]))
    if len(pipes := _of_the_plan(data.pipes)):
        listing = Listing(pipes, _PIPES, "replay_pipes.csv")
        text = Text("The pipes of each plan with fixed dates. Check any of them against your log.")
        sections.append(Section("pipes", "Pipes", [text, listing]))
    records = summary["records"]
    facts = {
        "Records": f"{records['first']}–{records['last']}" if records else "",
        "Aim": words.AIMS[summary["objective"]].capitalize(),
    }
    sections.append(assumptions_section(facts, summary))
    sections.append(problems_section(data.remarks.issue_table(), "what pipeplan check writes"))
    sure = told.survivors(summary) if len(data.table) else "Nothing could be replayed."
    lead = Lead(told.headline(summary), told.findings(data), sure, _figures(data))
    subject = f"Past plans against what really happened, scenario {summary['scenario']}"
    return Page(summary["name"], subject, lead.below(summary["alerts"]), sections)


def _of_the_plan(table: pd.DataFrame) -> pd.DataFrame:
    return table[(table["rule"] == PLAN) & ~table["replanned"].astype(bool)]


def _figures(data: ReplayData) -> list[Figure]:
    plan, rival = (told.entry(data.summary, rule) for rule in (PLAN, told.RIVAL))
    if plan is None or (ratio := plan["observed_over_claimed"]) is None:
        return []
    starts = words.count(len(data.summary["starts"]), "past plan")
    spread = f"{ratio['low']:.0%} to {ratio['high']:.0%}, nine times in ten"
    figures = [
        Figure(words.expected(plan["claimed"]), "failures claimed", f"by {starts}"),
        Figure(f"{plan['observed']:,}", "really came", "on their pipes, after their dates"),
        Figure(f"{ratio['value']:.0%}", "of the claim", spread),
    ]
    if rival and (lead := rival["plan_real_lead"]):
        detail = f"at equal spend: {lead['low']:+z.0%} to {lead['high']:+z.0%}"
        figures.append(Figure(f"{lead['value']:+z.0%}", "against the most failed first", detail))
    return figures


def _claims_section(data: ReplayData) -> Section:
    table, charts = data.table, []
    for replanned, rows in table[table["rule"] == PLAN].groupby("replanned"):
        start = rows["start"].astype(str)
        series = [
            Series("Claimed", start, rows["claimed"], "bar", BLUE),
            Series("Real", start, rows["observed"], "bar", INK),
        ]
        unit = "Failures on the plan's pipes after their dates, by start year"
        charts.append(Chart(_MODES[bool(replanned)], unit, series, kind="grouped"))
    layout = {
        "start": Column("Plan from", ".0f"),
        "model": Column("Model"),
        "length": Column("Renewed, m", ",.0f"),
        **_FIGURES,
    }
    blocks: list[Block] = [Text(told.METHOD), Charts(charts)]
    blocks.append(Table.of(_of_the_plan(table), layout, _MODES[False]))
    return Section("claims", "Claimed and real", blocks)


def _rules_section(data: ReplayData) -> Section:
    charts, tables = [], []
    for replanned, title in _MODES.items():
        if len(pooled := told.pooled_table(data.summary, replanned=replanned)):
            inks = [BLUE if rule == PLAN else GREY for rule in pooled["rule"]]
            real = Series("", pooled["name"], pooled["observed"], "bar", inks)
            charts.append(Chart(title, "Real failures avoided, all starts", [real], kind="ranking"))
            tables.append(Table.of(pooled, _POOLED, title))
    every = data.table.assign(
        name=data.table["rule"].map(told.label), mode=data.table["replanned"].map(_MODES)
    )
    layout = {"start": Column("From", ".0f"), "name": _POOLED["name"], "mode": Column("Dates")}
    tables.append(Table.of(every, layout | _FIGURES, "Every start and rule", folded=True))
    return Section("rules", "Against the usual rules, at equal spend", [Charts(charts), *tables])


def _years_section(data: ReplayData) -> Section:
    charts = []
    for start, rows in data.years.groupby("start"):
        year, low, high = rows["year"], rows["expected_low"], rows["expected_high"]
        series = [
            Series("Forecast", year, rows["expected"], "line", BLUE, "solid", low, high),
            Series("Real", year, rows["observed"], "dots", INK, "dot"),
        ]
        unit = "Failures a year; the band should hold nine years in ten"
        charts.append(Chart(f"Forecast from {start}", unit, series))
    text = Text("All the pipes that were in service at each start, with nothing renewed.")
    return Section("years", "The whole network", [text, Charts(charts)])

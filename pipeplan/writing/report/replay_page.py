"""The report of `replay`."""

import pandas as pd

from pipeplan.analysis.replay.plans import PLAN
from pipeplan.analysis.replay.study import ReplayData
from pipeplan.language import marked, shown, tr, tr_in, tr_n
from pipeplan.writing.report.assumptions import assumptions_section, problems_section
from pipeplan.writing.report.blocks import (
    BLUE,
    GREY,
    INK,
    Block,
    Chart,
    Charts,
    Column,
    HeadlineFigure,
    Layout,
    Lead,
    LongTable,
    Page,
    Section,
    Series,
    ShortTable,
    Text,
)
from pipeplan.writing.sentences import names, words
from pipeplan.writing.sentences import replay as told

_MODES = {False: marked("With fixed dates"), True: marked("Planned again each year")}


def replay_page(data: ReplayData) -> Page:
    summary, sections = data.summary, []
    if len(data.table):
        sections += [_claims_section(data), _rules_section(data), _years_section(data)]
    if len(data.utility):
        table = ShortTable.of(data.utility, _utility_layout())
        sections.append(Section("utility", tr("The utility's own renewals"), [table]))
    if len(pipes := _of_the_plan(data.pipes)):
        listing = LongTable(pipes, _pipes_layout(), "replay_pipes.csv")
        text = Text(
            tr("The pipes of each plan with fixed dates. Check any of them against your log.")
        )
        sections.append(Section("pipes", tr("Pipes"), [text, listing]))
    records = summary["records"]
    facts = {
        tr("Records"): f"{records['first']}–{records['last']}" if records else "",
        tr("Aim"): words.aim(summary["objective"]).capitalize(),
    }
    sections.append(assumptions_section(facts, summary))
    sections.append(problems_section(data.remarks.issue_table(), None))
    sure = told.survivors(summary) if len(data.table) else tr("Nothing could be replayed.")
    lead = Lead(told.headline(summary), told.findings(data), sure, _figures(data))
    subject = tr(
        "Past plans against what really happened, scenario {scenario}", scenario=summary["scenario"]
    )
    return Page(summary["name"], subject, lead.below(summary["alerts"]), sections)


def _of_the_plan(table: pd.DataFrame) -> pd.DataFrame:
    return table[(table["rule"] == PLAN) & ~table["replanned"].astype(bool)]


def _figures(data: ReplayData) -> list[HeadlineFigure]:
    plan, baseline = (told.entry(data.summary, rule) for rule in (PLAN, told.BASELINE))
    if plan is None or (ratio := plan["observed_over_claimed"]) is None:
        return []
    starts = tr_n("by {n:,} past plan", "by {n:,} past plans", len(data.summary["starts"]))
    spread = tr("{low:.0%} to {high:.0%}, nine times in ten", low=ratio["low"], high=ratio["high"])
    figures = [
        HeadlineFigure(words.expected(plan["claimed"]), tr("failures claimed"), starts),
        HeadlineFigure(
            shown(plan["observed"], ","), tr("really came"), tr("on their pipes, after their dates")
        ),
        HeadlineFigure(shown(ratio["value"], ".0%"), tr("of the claim"), spread),
    ]
    if baseline and (lead := baseline["plan_real_lead"]):
        detail = tr(
            "at equal spend: {low:+z.0%} to {high:+z.0%}", low=lead["low"], high=lead["high"]
        )
        figures.append(
            HeadlineFigure(
                shown(lead["value"], "+z.0%"), tr("against the most failed first"), detail
            )
        )
    return figures


def _claims_section(data: ReplayData) -> Section:
    table, charts = data.table, []
    for replanned, rows in table[table["rule"] == PLAN].groupby("replanned"):
        start = rows["start"].astype(str)
        series = [
            Series(tr_in("failures", "Claimed"), start, rows["claimed"], "bar", BLUE),
            Series(tr_in("failures", "Real"), start, rows["observed"], "bar", INK),
        ]
        unit = tr("Failures on the plan's pipes after their dates, by start year")
        charts.append(Chart(tr(_MODES[bool(replanned)]), unit, series, kind="grouped"))
    layout = {
        "start": Column(tr("Plan from"), ".0f"),
        "model": Column(tr("Failure model")),
        "length": Column(tr("Renewed, m"), ",.0f"),
        **_figures_layout(),
    }
    blocks: list[Block] = [Text(tr(told.METHOD)), Charts(charts)]
    fixed = _of_the_plan(table)
    blocks.append(
        ShortTable.of(
            fixed.assign(model=fixed["model"].map(names.model)), layout, tr(_MODES[False])
        )
    )
    return Section("claims", tr("Claimed and real"), blocks)


def _rules_section(data: ReplayData) -> Section:
    charts, tables = [], []
    modes = {replanned: tr(title) for replanned, title in _MODES.items()}
    for replanned, title in modes.items():
        if len(pooled := told.pooled_table(data.summary, replanned=replanned)):
            inks = [BLUE if rule == PLAN else GREY for rule in pooled["rule"]]
            real = Series("", pooled["name"], pooled["observed"], "bar", inks)
            charts.append(
                Chart(title, tr("Real failures avoided, all starts"), [real], kind="ranking")
            )
            tables.append(ShortTable.of(pooled, _pooled_layout(), title))
    every = data.table.assign(
        name=data.table["rule"].map(told.label), mode=data.table["replanned"].map(modes)
    )
    layout = {
        "start": Column(tr("Plan from"), ".0f"),
        "name": _pooled_layout()["name"],
        "mode": Column(tr("Dates")),
    }
    tables.append(
        ShortTable.of(
            every, {**layout, **_figures_layout()}, tr("Every start and rule"), folded=True
        )
    )
    return Section(
        "rules", tr("Against the usual rules, at equal spend"), [Charts(charts), *tables]
    )


def _years_section(data: ReplayData) -> Section:
    charts = []
    for start, rows in data.years.groupby("start"):
        year, low, high = rows["year"], rows["expected_low"], rows["expected_high"]
        series = [
            Series(
                tr_in("failures", "Forecast"),
                year,
                rows["expected"],
                "line",
                BLUE,
                "solid",
                low,
                high,
            ),
            Series(tr_in("failures", "Real"), year, rows["observed"], "dots", INK, "dot"),
        ]
        unit = tr("Failures a year; the band should hold nine years in ten")
        charts.append(Chart(tr("Forecast from {year}", year=start), unit, series))
    text = Text(tr("All the pipes that were in service at each start, with nothing renewed."))
    return Section("years", tr("The whole network"), [text, Charts(charts)])


def _figures_layout() -> Layout:
    return {
        "spend": Column(tr("Works"), ",.0f"),
        "claimed": Column(tr_in("failures", "Claimed"), ",.1f"),
        "claimed_low": Column(tr("Claimed, low"), ",.0f"),
        "claimed_high": Column(tr("Claimed, high"), ",.0f"),
        "observed": Column(tr_in("failures", "Real"), ",.0f"),
    }


def _pooled_layout() -> Layout:
    return {
        "name": Column(tr("Choice of pipes")),
        **_figures_layout(),
        "ratio": Column(tr("Real ÷ claimed"), "s"),
        "lead": Column(tr("The plan's real lead"), "s"),
    }


def _utility_layout() -> Layout:
    return {
        "start": Column(tr("Plan from"), ".0f"),
        "pipes": Column(tr("Pipes removed"), ",.0f"),
        "length": Column(tr("Length, m"), ",.0f"),
        "length_in_plan": Column(tr("In the plan too, m"), ",.0f"),
        "spend": Column(tr("At the case's prices"), ",.0f"),
        "failures_before_removal": Column(tr("Failures from then until removal"), ",.0f"),
        "claimed": Column(tr("Failures avoided, as forecast"), ",.1f"),
    }


def _pipes_layout() -> Layout:
    return {
        "start": Column(tr("Plan from"), ".0f"),
        "id": Column(tr("Pipe")),
        "year": Column(tr("Due in"), ".0f"),
        "length": Column(tr("Length, m"), ",.0f"),
        "past_failures": Column(tr("Failures known then"), ",.0f"),
        "claimed": Column(tr_in("failures", "Claimed"), ",.2f"),
        "observed": Column(tr_in("failures", "Real"), ",.0f"),
    }

"""The report of `compare`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from pipeplan.analysis.plan.facts import CaseFacts
from pipeplan.analysis.plan.margins import margins
from pipeplan.analysis.plan.run_data import RunData
from pipeplan.analysis.variants.tables import VariantTables
from pipeplan.case.root import BASE
from pipeplan.writing.headline import Summary, against_rule, unclaimed
from pipeplan.writing.report import words
from pipeplan.writing.report.assumptions import (
    assumptions_section,
    planning_facts,
    problems_section,
)
from pipeplan.writing.report.atlas import MappedPlan, map_section
from pipeplan.writing.report.backtest import backtest_section, backtest_verdict
from pipeplan.writing.report.blocks import (
    Block,
    Chart,
    Charts,
    Column,
    Lead,
    Page,
    Section,
    Series,
    Table,
    Text,
    colours,
    lines,
)
from pipeplan.writing.report.run.lead import run_lead
from pipeplan.writing.report.variants import plan_figure, unfinished, variants_page
from pipeplan.writing.report.worksites import plans_section

_FIGURES = {
    "scenario": Column("Scenario"),
    "budget": Column("Budget a year", ",.0f"),
    "spend": Column("Works", ",.0f"),
    "length_renewed": Column("Renewed, m", ",.0f"),
    "worksites": Column("Worksites", ",.0f"),
    "expected_failures": Column("Failures", ",.1f"),
    "unserved_m3": Column("Unserved, m³", ",.0f"),
    "expected_cost": Column("Long-run cost", ",.0f"),
    "gap": Column("Proven within", ".2%"),
}
_DIFFERENCES = {
    "scenario": Column("Scenario"),
    "changes": Column("What it sets"),
    "extra_spend": Column("Works", "+z,.0f"),
    "extra_failures": Column("Failures", "+z,.1f"),
    "extra_cost": Column("Long-run cost", "+z,.0f"),
    "worksites_added": Column("Worksites added", ",.0f"),
    "worksites_dropped": Column("Dropped", ",.0f"),
    "worksites_earlier": Column("Earlier", ",.0f"),
    "worksites_later": Column("Later", ",.0f"),
    "worksites_altered": Column("Altered", ",.0f"),
}
_MARGINS = {
    "scenario": Column("Scenario"),
    "rival": Column("Closest rule of thumb"),
    "saving_at_equal_spend": Column("Long-run saving on it", "z,.0f"),
    "failures_avoided_at_equal_spend": Column("Fewer failures", "z,.1f"),
}
_MOST_TOLD = 4


def compare_page(tables: VariantTables, runs: Mapping[str, RunData]) -> Page:
    """What does not vary by scenario is told of the first that has a plan: base, if it has."""
    name, first = next(iter(runs.items()))
    plans = [_mapped(scenario, run, first.facts) for scenario, run in runs.items()]
    headings = {scenario: scenario for scenario in runs}
    described = {"Scenario described": f"{name}. Each has its own report, in its folder"}
    sections = [
        _scenarios_section(tables),
        map_section(plans, "Scenario"),
        plans_section(tables.worksites, headings, first.facts, "comparison_worksites.csv"),
        backtest_section(first.facts),
        assumptions_section(described | planning_facts(first.facts), tables.summary),
        problems_section(first.data_issues, f"data_issues.csv in the folder of {name}"),
    ]
    subject = f"{words.count(len(tables.table), 'scenario')} side by side"
    return variants_page(tables, subject, _lead(tables, runs), sections)


def _mapped(name: str, run: RunData, reference: CaseFacts) -> MappedPlan:
    """`site` is the name under which the table of worksites counts a pipe."""
    plan, site = MappedPlan.of(name, run), reference.pipes.set_index("id")["worksite"]
    return replace(plan, pipes=plan.pipes.assign(site=plan.pipes["id"].map(site)))


def _lead(tables: VariantTables, runs: Mapping[str, RunData]) -> Lead:
    table, currency = tables.table, tables.summary["currency"]
    name, run = next(iter(runs.items()))
    warnings = unfinished(table, [f"“{name}”" for name in table["scenario"]])
    if len(runs) == 1:
        own = run_lead(run)
        headline = f"Scenario “{name}”: {own.headline}"
        return replace(own, headline=headline, warnings=[*warnings, *own.warnings])
    planned = table.dropna(subset="spend")
    told = planned.head(_MOST_TOLD)
    findings = [_told(row, runs[row.scenario].summary) for row in told.itertuples()]
    if len(told) < len(planned):
        findings.append(f"The tables below have {len(planned) - len(told)} more.")
    figures = [
        plan_figure(words.money(row.spend, currency), f"on works in “{row.scenario}”", row)
        for row in told.itertuples()
    ]
    sure = (
        f"Each plan's benefit is proven within {planned['gap'].max():.2%} of the best possible. "
        f"{run.summary['simulation']['leaves_out']} {backtest_verdict(run.facts)}"
    )
    return Lead(_headline(table), findings, sure, figures, warnings)


def _headline(table: pd.DataFrame) -> str:
    """Only plans made on the same prices, risks and years are ranked."""
    alike = table[table["same_assumptions"].fillna(False).astype(bool)].set_index("scenario")
    if len(alike) < 2:
        return f"{table['spend'].count()} plans, side by side"
    among = "" if len(alike) == table["spend"].count() else ", on base's assumptions"
    costs, failures = alike["expected_cost"].round(), alike["expected_failures"].round(1)
    cheapest, safest = (
        words.listed([f"“{name}”" for name in figure.index[figure == figure.min()]])
        for figure in (costs, failures)
    )
    if cheapest == safest:
        return f"Lowest long-run cost and fewest failures{among}: {safest}"
    return f"Lowest long-run cost{among}: {cheapest}. Fewest failures: {safest}"


def _told(row: Any, summary: Summary) -> str:
    opening = f"“{row.scenario}” aims at {words.AIMS[row.objective]}"
    has_base = pd.notna(row.same_assumptions)
    if has_base and not row.same_assumptions:
        opening = f"{opening}, but its prices, risks or years differ from base's"
    sentences = [f"{opening}."]
    if has_base and row.same_assumptions and row.scenario != BASE:
        difference = words.difference(row.extra_cost, row.extra_failures, summary)
        spend = words.money(row.spend - row.extra_spend, summary["currency"])
        sentences.append(f"Against base, which spends {spend}, it {difference}.")
    if row.spend:
        sentences += [against_rule(closest, summary) for closest in margins(summary)[:1]]
        sentences += unclaimed(summary)
    return " ".join(sentences)


def _scenarios_section(tables: VariantTables) -> Section:
    table, currency = tables.table, tables.summary["currency"]
    planned = table.dropna(subset="spend")
    names, inks = planned["scenario"], colours(len(planned))
    low, high = planned["failures_low"], planned["failures_high"]
    failures = Series("", names, planned["expected_failures"], "bar", inks, low=low, high=high)
    saving = Series("", names, planned["saving"], "bar", inks)
    years = list(tables.years.groupby("scenario", sort=False))
    net = words.against_idle(tables.summary)
    spread = "Expected; the whiskers hold nine futures in ten"
    charts = [
        Chart("Long-run saving", net, [saving], kind="ranking"),
        Chart("Failures during the programme", spread, [failures], kind="ranking"),
        Chart("Works", f"{currency or 'Money'} a year", lines(years, "year", "spend")),
        Chart("Failures", "Expected a year", lines(years, "year", "expected_failures"), ",.1f"),
    ]
    blocks: list[Block] = [Charts(charts), Table.of(table, _FIGURES), Text(words.LONG_RUN)]
    if len(rivalled := table.dropna(subset="rival")):
        rivalled = rivalled.assign(rival=rivalled["rival"].map(words.RULES))
        blocks.append(Table.of(rivalled, _MARGINS, "Against the usual rules, at equal spend"))
    if len(table) > 1:
        blocks.append(Table.of(table[1:], _DIFFERENCES, "Against base"))
    if len(unlike := table["scenario"][~table["same_assumptions"].fillna(True).astype(bool)]):
        named = words.listed([f"“{name}”" for name in unlike])
        blocks.append(Text(f"For {named}, differences also come from prices, risks or years."))
    return Section("scenarios", "Scenarios", blocks)

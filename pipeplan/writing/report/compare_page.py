"""The report of `compare`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from pipeplan.analysis.plan.facts import CaseFacts
from pipeplan.analysis.plan.margins import margins
from pipeplan.analysis.plan.run_data import RunData
from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.analysis.variants.tables import VariantTables
from pipeplan.case.root import BASE
from pipeplan.language import listed, tr, tr_in, tr_n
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
    Layout,
    Lead,
    Page,
    Section,
    Series,
    ShortTable,
    Text,
    colours,
    lines,
)
from pipeplan.writing.report.run.lead import run_lead
from pipeplan.writing.report.variants import plan_figure, proofs, unfinished, variants_page
from pipeplan.writing.report.worksites import plans_section
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.baselines import MODEL_ESTIMATES, against_rule, unclaimed
from pipeplan.writing.sentences.long_run import after_programme, long_run_legend
from pipeplan.writing.sentences.past_years import replay_sentence

_MOST_TOLD = 4


def compare_page(tables: VariantTables, runs: Mapping[str, RunData]) -> Page:
    """What does not vary by scenario is told of the first that has a plan: base, if it has."""
    name, first = next(iter(runs.items()))
    plans = [_mapped(scenario, run, first.facts) for scenario, run in runs.items()]
    headings = {scenario: scenario for scenario in runs}
    described = {
        tr("Scenario described"): tr("{name}. Each has its own report, in its folder", name=name)
    }
    sections = [
        _scenarios_section(tables),
        map_section(plans, tr("Scenario")),
        plans_section(tables.worksites, headings, first.facts, "comparison_worksites.csv"),
        backtest_section(first.facts),
        assumptions_section(described | planning_facts(first.facts), tables.summary),
        problems_section(
            first.data_issues, tr("data_issues.csv in the folder of {name}", name=name)
        ),
    ]
    subject = tr_n("{n:,} scenario side by side", "{n:,} scenarios side by side", len(tables.table))
    return variants_page(tables, subject, _lead(tables, runs), sections)


def _mapped(name: str, run: RunData, reference: CaseFacts) -> MappedPlan:
    """`site` is the name under which the table of worksites counts a pipe."""
    plan, site = MappedPlan.of(name, run), reference.pipes.set_index("id")["worksite"]
    return replace(plan, pipes=plan.pipes.assign(site=plan.pipes["id"].map(site)))


def _lead(tables: VariantTables, runs: Mapping[str, RunData]) -> Lead:
    table, currency = tables.table, tables.summary["currency"]
    name, run = next(iter(runs.items()))
    warnings = unfinished(table, [words.quoted(name) for name in table["scenario"]])
    if len(runs) == 1:
        own = run_lead(run)
        headline = tr("Scenario “{name}”: {headline}", name=name, headline=own.headline)
        return replace(own, headline=headline, warnings=[*warnings, *own.warnings])
    planned = table.dropna(subset="spend")
    told = planned.head(_MOST_TOLD)
    findings = [_told(row, runs[row.scenario].summary) for row in told.itertuples()]
    if len(told) < len(planned):
        findings.append(
            tr_n(
                "The tables below have {n} more.",
                "The tables below have {n} more.",
                len(planned) - len(told),
            )
        )
    estimates = [tr(MODEL_ESTIMATES)] * bool(planned["rival"].count())
    findings.append(" ".join([*estimates, after_programme(tables.summary)]))
    figures = [
        plan_figure(
            words.money(row.spend, currency),
            tr("on works in “{scenario}”", scenario=row.scenario),
            row,
        )
        for row in told.itertuples()
    ]
    sure = " ".join(
        [proofs(planned), run.summary["simulation"]["leaves_out"], backtest_verdict(run.facts)]
    )
    if run.summary["quick_replay"]:
        replayed = replay_sentence(run.summary)
        sure += " " + tr("Scenario “{name}”: {headline}", name=name, headline=replayed)
    return Lead(_headline(table), findings, sure, figures, warnings)


def _headline(table: pd.DataFrame) -> str:
    """Only plans made on the same prices, risks and years are ranked."""
    alike = table[table["same_assumptions"].fillna(False).astype(bool)].set_index("scenario")
    if len(alike) < 2:
        return tr("{plans} plans, side by side", plans=table["spend"].count())
    costs, failures = alike["expected_cost"].round(), alike["expected_failures"].round(1)
    cheapest, safest = (
        listed([words.quoted(name) for name in figure.index[figure == figure.min()]])
        for figure in (costs, failures)
    )
    all_alike = len(alike) == table["spend"].count()
    if cheapest == safest:
        return (
            tr("Lowest long-run cost and fewest failures: {best}", best=safest)
            if all_alike
            else tr(
                "Lowest long-run cost and fewest failures, on base's assumptions: {best}",
                best=safest,
            )
        )
    best = {"cheapest": cheapest, "safest": safest}
    return (
        tr("Lowest long-run cost: {cheapest}. Fewest failures: {safest}", **best)
        if all_alike
        else tr(
            "Lowest long-run cost, on base's assumptions: {cheapest}. Fewest failures: {safest}",
            **best,
        )
    )


def _told(row: Any, summary: RunSummary) -> str:
    own = {"scenario": row.scenario, "aim": words.aim(row.objective)}
    has_base = pd.notna(row.same_assumptions)
    sentences = [
        tr("“{scenario}” aims at {aim}, but its prices, risks or years differ from base's.", **own)
        if has_base and not row.same_assumptions
        else tr("“{scenario}” aims at {aim}.", **own)
    ]
    if has_base and row.same_assumptions and row.scenario != BASE:
        difference = words.difference(row.extra_cost, row.extra_failures, summary)
        spend = words.money(row.spend - row.extra_spend, summary["currency"])
        sentences.append(
            tr(
                "Against base, which spends {spend}, it {difference}.",
                spend=spend,
                difference=difference,
            )
        )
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
    years = list(tables.years.groupby("scenario", sort=False))
    spread = tr("Expected; the whiskers hold nine futures in ten")
    charts = [
        *([_cost_chart(planned, currency)] if len(planned) > 1 else []),
        Chart(tr("Failures during the programme"), spread, [failures], kind="ranking"),
        Chart(tr("Works"), words.a_year(currency), lines(years, "year", "spend")),
        Chart(
            tr("Failures"), tr("Expected a year"), lines(years, "year", "expected_failures"), ",.1f"
        ),
    ]
    blocks: list[Block] = [
        Charts(charts),
        ShortTable.of(table, _figures_layout()),
        Text(long_run_legend(tables.summary)),
    ]
    if len(compared := table.dropna(subset="rival")):
        compared = compared.assign(rival=compared["rival"].map(words.baseline))
        blocks.append(
            ShortTable.of(
                compared, _margins_layout(), tr("Against the usual rules, at equal spend")
            )
        )
    if len(table) > 1:
        blocks.append(ShortTable.of(table[1:], _differences_layout(), tr("Against base")))
    if len(unlike := table["scenario"][~table["same_assumptions"].fillna(True).astype(bool)]):
        named = listed([words.quoted(name) for name in unlike])
        blocks.append(
            Text(
                tr(
                    "For {scenarios}, differences also come from prices, risks or years.",
                    scenarios=named,
                )
            )
        )
    return Section("scenarios", tr("Scenarios"), blocks)


def _cost_chart(planned: pd.DataFrame, currency: str) -> Chart:
    """Against the first plan: base's, if it has one. A scenario's own `saving` would not do, as
    the less money it has, the more its "no works" costs.
    """
    names, costs = planned["scenario"], planned["expected_cost"]
    unlike = ~planned["same_assumptions"].fillna(True).astype(bool)
    against = tr("Difference from “{scenario}”", scenario=names.iloc[0])
    caption = [words.in_currency(against, currency), tr("Below zero is cheaper")]
    if planned["same_assumptions"].isna().any():
        caption.append(tr("Prices, risks or years may differ too"))
    elif unlike.any():
        caption.append(tr("* Prices, risks or years differ too"))
    labels = names.mask(unlike, names + " *")
    bars = Series("", labels, costs - costs.iloc[0], "bar", colours(len(planned)))
    return Chart(tr("Extra long-run cost"), ". ".join(caption), [bars], kind="ranking")


def _figures_layout() -> Layout:
    return {
        "scenario": Column(tr("Scenario")),
        "budget": Column(tr("Budget a year"), ",.0f"),
        "spend": Column(tr("Works"), ",.0f"),
        "length_renewed": Column(tr("Renewed, m"), ",.0f"),
        "worksites": Column(tr("Worksites"), ",.0f"),
        "expected_failures": Column(tr("Failures"), ",.1f"),
        "unserved_m3": Column(tr("Unserved water, m³"), ",.0f"),
        "expected_cost": Column(tr("Long-run cost"), ",.0f"),
        "gap": Column(tr("Proven this near the best"), ".2%"),
    }


def _differences_layout() -> Layout:
    return {
        "scenario": Column(tr("Scenario")),
        "differences": Column(tr("How it differs")),
        "extra_spend": Column(tr("Works"), "+z,.0f"),
        "extra_failures": Column(tr("Failures"), "+z,.1f"),
        "extra_cost": Column(tr("Long-run cost"), "+z,.0f"),
        "worksites_added": Column(tr("Worksites added"), ",.0f"),
        "worksites_dropped": Column(tr_in("worksites", "Dropped"), ",.0f"),
        "worksites_earlier": Column(tr_in("worksites", "Earlier"), ",.0f"),
        "worksites_later": Column(tr_in("worksites", "Later"), ",.0f"),
        "worksites_altered": Column(tr_in("worksites", "Altered"), ",.0f"),
    }


def _margins_layout() -> Layout:
    return {
        "scenario": Column(tr("Scenario")),
        "rival": Column(tr("Closest rule of thumb")),
        "saving_at_equal_spend": Column(tr("Long-run saving on it"), "z,.0f"),
        "failures_avoided_at_equal_spend": Column(tr("Fewer failures"), "z,.1f"),
    }

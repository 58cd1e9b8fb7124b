"""The report of `outlook`."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.analysis.outlook.data import NEAR_YEARS, OutlookData
from pipeplan.writing.report import words
from pipeplan.writing.report.assumptions import assumptions_section, problems_section
from pipeplan.writing.report.blocks import (
    INK,
    VERMILION,
    Chart,
    Charts,
    Column,
    Figure,
    Lead,
    Page,
    Section,
    Series,
    Table,
    Text,
    colours,
    lines,
)
from pipeplan.writing.report.service_life import service_life_section
from pipeplan.writing.text.need import better_strategies

_STRATEGIES = {
    "strategy": Column("Strategy"),
    "description": Column("What it does"),
    "mean_renewal_rate": Column("Mean rate", ".2%"),
    "peak_renewal_rate": Column("Peak rate", ".2%"),
    "peak_year": Column("Peak year", ".0f"),
    "final_mean_age": Column("Final mean age", ".0f"),
    "level_financing": Column("Level need a year", ",.0f"),
    "expected_failures": Column("Failures", ",.0f"),
    "beaten_by": Column("Beaten by"),
}
_ASSUMED = (
    "This outlook rests on ASSUMED service lives, not on this network's own record of removals, "
    "for some or all pipes. Every figure below is only as good as that assumption."
)


def outlook_page(data: OutlookData) -> Page:
    summary = data.summary
    facts = {
        "Network": f"{words.count(summary['pipes'], 'pipe')}, {words.distance(summary['length'])}",
        "Service lives": "Assumed" if summary["assumed"] else "Fitted to past removals",
        "Removals": _records(summary),
        "New pipes": summary["replacement_material"] or "",
        "Money": "Constant: general inflation is left out",
    }
    sections = [
        _need_section(data.outlook, summary),
        _strategies_section(data),
        service_life_section(data),
        assumptions_section(facts, summary),
        problems_section(data.data_issues),
    ]
    subject = (
        f"Long-term need for water-main renewal, {summary['start_year']}–{summary['until']}, "
        f"scenario {summary['scenario']}"
    )
    return Page(summary["name"], subject, _lead(data).below(summary["alerts"]), sections)


def _records(summary: Mapping[str, Any]) -> str:
    if not summary["removals"]:
        return "None on record"
    return f"{summary['removals']:,} in {summary['removals_from']}–{summary['removals_to']}"


def _lead(data: OutlookData) -> Lead:
    summary, years = data.summary, len(data.outlook)
    currency, rate = summary["currency"], summary["mean_renewal_rate"]
    headline = (
        f"On assumed service lives, {rate:.2%} of the network leaves service a year"
        if summary["assumed"]
        else f"If pipes last as they have, {rate:.2%} of the network leaves service a year"
    )
    yearly = words.distance(summary["length_renewed"] / years)
    near, past = summary["near_renewal_rate"], summary["past_renewal_rate"]
    figures = [
        Figure(f"{rate:.2%}", "a year on average", f"{yearly} a year to {summary['until']}"),
        Figure(
            f"{near:.2%}",
            f"in the first {words.count(min(NEAR_YEARS, years), 'year')}",
            f"against {past:.2%} on record" if summary["removals"] else "no removal on record",
        ),
        Figure(f"{summary['peak_renewal_rate']:.2%}", "at the peak", f"in {summary['peak_year']}"),
    ]
    need = (
        f"From {summary['start_year']} to {summary['until']}, "
        f"{words.distance(summary['length_renewed'])} would be renewed, on a network of "
        f"{words.distance(summary['length'])}. That is a forecast, not advice."
    )
    findings = [need]
    if "level_financing" in summary:
        level = summary["level_financing"]
        figures.append(Figure(words.amount(level), f"{currency} a year".lstrip(), "as a level sum"))
        findings.append(_financing(summary))
    findings += better_strategies(summary, data.strategies)
    sure = (
        "The projection has no interval: the strategies below show how far it "
        "moves with other lives and policies. "
    ) + (
        "Recording the pipes that are removed would let evidence replace the assumed lives."
        if summary["assumed"]
        else "The lives are fitted to past removals, so they repeat past "
        "decisions, good or bad, and roadworks as much as wear."
    )
    return Lead(headline, findings, sure, figures, [_ASSUMED] * summary["assumed"])


def _financing(summary: Mapping[str, Any]) -> str:
    def money(key: str) -> str:
        return words.money(summary[key], summary["currency"])

    text = f"Works come in waves, but a level {money('level_financing')} a year pays for them"
    if round(summary["peak_reserve"]):
        text += f", with a reserve of up to {money('peak_reserve')}"
    if round(summary["peak_debt"]):
        text += (
            f". That takes up to {money('peak_debt')} of debt; "
            f"{money('level_without_debt')} a year takes none"
        )
    return text + "."


def _need_section(years: pd.DataFrame, summary: Mapping[str, Any]) -> Section:
    year, unit = years["year"], summary["currency"] or "Money"
    rates = [Series("Needed", year, years["renewal_rate"])]
    if summary["removals"]:
        past = [summary["past_renewal_rate"]] * len(year)
        rates.append(Series("Rate on record", year, past, "line", INK, "dash"))
    charts = [Chart("Renewal rate", "Share of the length, a year", rates, ".2%")]
    if "level_financing" in years:
        money = [
            Series("Works", year, years["indexed_investment"]),
            Series("Level sum", year, years["level_financing"], "line", VERMILION, "dash"),
        ]
        reserve = [Series("Reserve", year, years["reserve"])]
        charts.append(Chart("Investment", f"{unit} a year", money))
        charts.append(Chart("Reserve under the level sum", f"{unit}; below zero, debt", reserve))
    ages = [Series("Mean age", year, years["mean_age"])]
    charts.append(Chart("Mean age of the pipes", "Years, by length", ages, ".1f"))
    return Section("need", "The need", [Charts(charts)])


def _strategies_section(data: OutlookData) -> Section:
    years = list(data.strategy_years.groupby("strategy", sort=False))
    table, unit = data.strategies, data.summary["currency"] or "Money"

    def ranking(column: str, title: str, unit: str, form: str) -> Chart:
        bars = Series("", table["strategy"], table[column], "bar", colours(len(table)))
        return Chart(title, unit, [bars], form, "ranking")

    charts = [ranking("mean_renewal_rate", "Mean renewal rate", "Of the length, a year", ".2%")]
    if "level_financing" in table:
        charts.append(ranking("level_financing", "Level need", f"{unit} a year", ",.0f"))
    ages = lines(years, "year", "mean_age")
    charts.append(Chart("Mean age of the pipes", "Years; click a name to hide it", ages, ".1f"))
    text = "Each strategy is another policy, or another guess at how long pipes last."
    if "expected_failures" in data.strategy_years:
        failures = lines(years, "year", "expected_failures")
        charts.append(Chart("Failures", "Expected a year", failures, ",.1f"))
        text += " Failures are extrapolated far beyond any record: compare them, but no more."
        text += " A strategy is beaten by one that costs no more and has fewer failures."
    blocks = (Text(text), Table.of(data.strategies, _STRATEGIES), Charts(charts))
    return Section("strategies", "Strategies", blocks)

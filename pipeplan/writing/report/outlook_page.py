"""The report of `outlook`."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.analysis.outlook.data import NEAR_YEARS, OutlookData
from pipeplan.language import marked, shown, tr, tr_in, tr_n
from pipeplan.writing.report.assumptions import assumptions_section, network_size, problems_section
from pipeplan.writing.report.blocks import (
    INK,
    VERMILION,
    Chart,
    Charts,
    Column,
    HeadlineFigure,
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
from pipeplan.writing.report.service_life import service_life_section
from pipeplan.writing.sentences import names, words
from pipeplan.writing.sentences.need import better_strategies

_ASSUMED = marked(
    "This outlook rests on ASSUMED service lives, not on this network's own record of removals, "
    "for some or all pipes. Every figure below is only as good as that assumption."
)


def outlook_page(data: OutlookData) -> Page:
    summary = data.summary
    facts = {
        **network_size(summary["pipes"], summary["length"]),
        tr("Service lives"): tr_in("service lives", "Assumed")
        if summary["assumed"]
        else tr("Fitted to past removals"),
        tr("Removals"): _records(summary),
        tr("New pipes"): summary["replacement_material"] or "",
        tr("Money"): tr("Constant: general inflation is left out"),
    }
    sections = [
        _need_section(data.outlook, summary),
        _strategies_section(data),
        service_life_section(data),
        assumptions_section(facts, summary),
        problems_section(data.data_issues),
    ]
    subject = tr(
        "Long-term need for water-main renewal, {first}–{last}, scenario {scenario}",
        first=summary["start_year"],
        last=summary["until"],
        scenario=summary["scenario"],
    )
    return Page(summary["name"], subject, _lead(data).below(summary["alerts"]), sections)


def _records(summary: Mapping[str, Any]) -> str:
    if not summary["removals"]:
        return tr("None on record")
    return tr(
        "{removals:,} in {first}–{last}",
        removals=summary["removals"],
        first=summary["removals_from"],
        last=summary["removals_to"],
    )


def _lead(data: OutlookData) -> Lead:
    summary = data.summary
    rate = summary["mean_renewal_rate"]
    headline = (
        tr("On assumed service lives, {rate:.2%} of the network leaves service a year", rate=rate)
        if summary["assumed"]
        else tr(
            "If pipes last as they have, {rate:.2%} of the network leaves service a year", rate=rate
        )
    )
    need = tr(
        "From {first} to {last}, {renewed} would be renewed, on a network of {network}. That is a "
        "forecast, not advice.",
        first=summary["start_year"],
        last=summary["until"],
        renewed=words.distance(summary["length_renewed"]),
        network=words.distance(summary["length"]),
    )
    findings = [need, _financing(summary)] if "level_financing" in summary else [need]
    findings += better_strategies(summary, data.strategies)
    sure = [
        tr(
            "The projection has no interval: the strategies below show how far it moves with other "
            "lives and policies."
        ),
        tr("Recording the pipes that are removed would let evidence replace the assumed lives.")
        if summary["assumed"]
        else tr(
            "The lives are fitted to past removals, so they repeat past decisions, good or bad, "
            "and roadworks as much as wear."
        ),
    ]
    figures = _figures(summary, len(data.outlook))
    return Lead(headline, findings, " ".join(sure), figures, [tr(_ASSUMED)] * summary["assumed"])


def _figures(summary: Mapping[str, Any], years: int) -> list[HeadlineFigure]:
    mean, near, peak = (
        shown(summary[f"{one}_renewal_rate"], ".2%") for one in ("mean", "near", "peak")
    )
    yearly = words.distance(summary["length_renewed"] / years)
    figures = [
        HeadlineFigure(
            mean,
            tr("a year on average"),
            tr("{length} a year to {year}", length=yearly, year=summary["until"]),
        ),
        HeadlineFigure(
            near,
            tr_n("in the first {n} year", "in the first {n} years", min(NEAR_YEARS, years)),
            tr("against {rate:.2%} on record", rate=summary["past_renewal_rate"])
            if summary["removals"]
            else tr("no removal on record"),
        ),
        HeadlineFigure(peak, tr("at the peak"), tr("in {year}", year=summary["peak_year"])),
    ]
    if "level_financing" in summary:
        unit = tr("{currency} a year", currency=summary["currency"]).lstrip()
        figures.append(
            HeadlineFigure(
                words.amount(summary["level_financing"]),
                unit,
                tr("as a level sum, the same each year"),
            )
        )
    return figures


def _financing(summary: Mapping[str, Any]) -> str:
    level, reserve, debt, safe = (
        words.money(summary[key], summary["currency"])
        for key in ("level_financing", "peak_reserve", "peak_debt", "level_without_debt")
    )
    text = (
        tr(
            "Works come in waves, but a level {level} a year pays for them, with a reserve of up "
            "to {reserve}.",
            level=level,
            reserve=reserve,
        )
        if round(summary["peak_reserve"])
        else tr("Works come in waves, but a level {level} a year pays for them.", level=level)
    )
    if round(summary["peak_debt"]):
        text += " " + tr(
            "That takes up to {debt} of debt; {level} a year takes none.", debt=debt, level=safe
        )
    return text


def _need_section(years: pd.DataFrame, summary: Mapping[str, Any]) -> Section:
    year, currency = years["year"], summary["currency"]
    rates = [Series(tr("Needed"), year, years["renewal_rate"])]
    if summary["removals"]:
        past = [summary["past_renewal_rate"]] * len(year)
        rates.append(Series(tr("Rate on record"), year, past, "line", INK, "dash"))
    charts = [Chart(tr("Renewal rate"), tr("Share of the length, a year"), rates, ".2%")]
    if "level_financing" in years:
        money = [
            Series(tr("Works"), year, years["indexed_investment"]),
            Series(tr("Level sum"), year, years["level_financing"], "line", VERMILION, "dash"),
        ]
        reserve = [Series(tr("Reserve"), year, years["reserve"])]
        charts.append(Chart(tr("Investment"), words.a_year(currency), money))
        unit = words.in_currency(tr("Reserve, or debt if below zero"), currency)
        charts.append(Chart(tr("Reserve under the level sum"), unit, reserve))
    ages = [Series(tr("Mean age"), year, years["mean_age"])]
    charts.append(Chart(tr("Mean age of the pipes"), tr("Years, by length"), ages, ".1f"))
    return Section("need", tr("The need"), [Charts(charts)])


def _strategies_section(data: OutlookData) -> Section:
    years = [
        (names.strategy(str(name)), rows)
        for name, rows in data.strategy_years.groupby("strategy", sort=False)
    ]
    table = data.strategies.assign(strategy=data.strategies["strategy"].map(names.strategy))
    if "beaten_by" in table:
        table["beaten_by"] = table["beaten_by"].map(names.strategy)

    def ranking(column: str, title: str, unit: str, form: str) -> Chart:
        bars = Series("", table["strategy"], table[column], "bar", colours(len(table)))
        return Chart(title, unit, [bars], form, "ranking")

    charts = [
        ranking("mean_renewal_rate", tr("Mean renewal rate"), tr("Of the length, a year"), ".2%")
    ]
    if "level_financing" in table:
        unit = words.a_year(data.summary["currency"])
        charts.append(ranking("level_financing", tr("Level need"), unit, ",.0f"))
    ages = lines(years, "year", "mean_age")
    charts.append(
        Chart(tr("Mean age of the pipes"), tr("Years; click a name to hide it"), ages, ".1f")
    )
    text = tr("Each strategy is another policy, or another guess at how long pipes last.")
    if "expected_failures" in data.strategy_years:
        failures = lines(years, "year", "expected_failures")
        charts.append(Chart(tr("Failures"), tr("Expected a year"), failures, ",.1f"))
        text += " " + tr(
            "Failures are extrapolated far beyond any record: compare them, but no more. A "
            "strategy is beaten by one that costs no more and has fewer failures."
        )
    blocks = (Text(text), ShortTable.of(table, _strategies_layout()), Charts(charts))
    return Section("strategies", tr("Strategies"), blocks)


def _strategies_layout() -> Layout:
    return {
        "strategy": Column(tr("Strategy")),
        "description": Column(tr("What it does")),
        "mean_renewal_rate": Column(tr("Mean rate"), ".2%"),
        "peak_renewal_rate": Column(tr("Peak rate"), ".2%"),
        "peak_year": Column(tr("Peak year"), ".0f"),
        "final_mean_age": Column(tr("Final mean age"), ".0f"),
        "level_financing": Column(tr("Level need a year"), ",.0f"),
        "expected_failures": Column(tr("Failures"), ",.0f"),
        "beaten_by": Column(tr("Beaten by")),
    }

"""What a result rests on, and what was wrong with the data."""

import json
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.analysis.plan.facts import CaseFacts
from pipeplan.case.root import Case
from pipeplan.language import listed, marked, shown, tr, tr_n
from pipeplan.writing.report.blocks import (
    Block,
    Bullets,
    Column,
    Facts,
    Layout,
    Section,
    ShortTable,
    Text,
)
from pipeplan.writing.sentences import names, words

_MOST_PROBLEMS = 40
_KEY = re.compile(
    r"\b(?:" + "|".join(Case.model_fields) + r")\.(?!csv|xls|gpkg|shp|inp|json)[a-z_]+"
)
_PARTS = {
    "repair": marked("repair"),
    "unserved_water": marked("unserved water"),
    "consumers": marked("consumers' losses"),
    "traffic": marked("traffic"),
    "other_social": marked("other social costs"),
}


def assumptions_section(facts: Mapping[str, str], summary: Mapping[str, Any]) -> Section:
    settings = (
        f"{key} = {json.dumps(value, default=str, ensure_ascii=False)}"
        for key, value in summary["overrides"].items()
    )
    every = {**facts, tr("Case-file settings changed for this run"): "; ".join(settings)}
    blocks: list[Block] = [Facts({label: text for label, text in every.items() if text})]
    if summary["notes"]:
        blocks.append(Bullets(tr("Notes and warnings"), summary["notes"]))
    if key := _KEY.search(" ".join([*summary["alerts"], *summary["notes"]])):
        blocks.append(
            Text(
                tr(
                    "A name such as {key} is a setting in the case file, for whoever prepares it.",
                    key=key[0],
                )
            )
        )
    inputs = [[name, digest[:16]] for name, digest in summary["inputs"].items()]
    columns = [Column(tr("File")), Column(tr("Fingerprint (start of its SHA-256)"))]
    blocks.append(ShortTable(columns, inputs, tr("Input files"), True))
    return Section("assumptions", tr("Assumptions"), blocks)


def network_size(pipes: int, length: float) -> dict[str, str]:
    return {tr("Network"): f"{words.pipes(pipes)}, {words.distance(length)}"}


def planning_facts(facts: CaseFacts) -> dict[str, str]:
    prices, failures = facts.prices, shown(facts.failures_used, ",")
    if facts.recorded:
        first, last = (pd.Timestamp(day).date() for day in facts.recorded)
        failures = tr(
            "{failures}, recorded from {first} to {last}", failures=failures, first=first, last=last
        )
    leakage = tr(
        "{money} a year, with nothing renewed",
        money=words.money(prices.yearly_leakage, facts.currency),
    )
    discount = tr("{rate} a year, above inflation", rate=words.percent(prices.discount_rate))
    inflation = tr("{rate} a year", rate=words.percent(prices.inflation))
    return {
        **network_size(len(facts.pipes), facts.pipes["length"].sum()),
        tr("Failures used"): failures,
        tr("Failure model"): names.model_in_full(facts.model_kind),
        tr("New pipes"): facts.replacement_material or "",
        tr("Aim"): words.aim(facts.objective).capitalize(),
        tr("Price of renewal"): _renewal_price(facts),
        tr("Cost of a failure"): _failure_cost(facts),
        tr("Cost of leakage"): leakage if prices.yearly_leakage else "",
        tr("Loss of supply"): tr("Not assessed: the case has no network")
        if facts.outage_hours is None
        else tr("Each repair shuts a pipe for {hours:g} hours", hours=facts.outage_hours),
        tr("Discount rate"): discount,
        tr("Inflation"): inflation if prices.inflation else "",
    }


def _renewal_price(facts: CaseFacts) -> str:
    pipes, setup = facts.pipes, facts.prices.setup
    price = words.money(pipes["renewal_cost"].sum() / pipes["length"].sum(), facts.currency)
    if not setup:
        return tr("{price} a metre on average", price=price)
    return tr(
        "{price} a metre on average, plus {setup} to set up each job",
        price=price,
        setup=words.money(setup, facts.currency),
    )


def _failure_cost(facts: CaseFacts) -> str:
    cost = words.money(facts.pipes["failure_cost"].mean(), facts.currency)
    parts = [tr(label) for part, label in _PARTS.items() if part in facts.prices.failure_parts]
    if not parts:
        return tr("{cost} on the average pipe", cost=cost)
    return tr("{cost} on the average pipe, for {parts}", cost=cost, parts=listed(parts))


def problems_section(issues: pd.DataFrame, listing: str | None = "data_issues.csv") -> Section:
    """`listing` is the file that has every row, if one is written with the report."""
    if issues.empty:
        return Section(
            "problems", tr("Data problems"), [Text(tr("No row was dropped or changed."))]
        )
    groups = issues.groupby(["file", "problem"])
    kinds = groups.first().assign(rows=groups.size()).reset_index()
    first = kinds.sort_values("rows", ascending=False, kind="stable").head(_MOST_PROBLEMS)
    examples = [
        tr("Row {row}: {action}", row=one.row, action=one.action)
        if not one.id
        else tr("Row {row} ({id}): {action}", row=one.row, id=one.id, action=one.action)
        for one in first.itertuples()
    ]
    sentences = [
        tr_n("{n:,} problem in all.", "{n:,} problems in all.", len(issues)),
        tr("Each row is in {file}.", file=listing)
        if listing
        else tr("The command pipeplan check lists each row."),
    ]
    if len(first) < len(kinds):
        sentences.append(
            tr(
                "These are the {shown} commonest of {kinds:,} kinds.",
                shown=len(first),
                kinds=len(kinds),
            )
        )
    text = " ".join(sentences)
    table = ShortTable.of(first.assign(example=examples), _problems_layout())
    return Section("problems", tr("Data problems"), [Text(text), table])


def _problems_layout() -> Layout:
    return {
        "file": Column(tr("File")),
        "problem": Column(tr("Problem")),
        "rows": Column(tr("Rows"), ",.0f"),
        "example": Column(tr("For example")),
    }

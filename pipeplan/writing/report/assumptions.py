"""What a result rests on, and what was wrong with the data."""

import json
from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.analysis.plan.facts import CaseFacts
from pipeplan.writing.report import words
from pipeplan.writing.report.blocks import Block, Bullets, Column, Facts, Section, Table, Text

_PROBLEMS = {
    "file": Column("File"),
    "problem": Column("Problem"),
    "rows": Column("Rows", ",.0f"),
    "example": Column("For example"),
}
_MOST_PROBLEMS = 40
_PARTS = {
    "repair": "repair",
    "unserved_water": "unserved water",
    "consumers": "consumers' losses",
    "traffic": "traffic",
    "other_social": "other social costs",
}


def assumptions_section(facts: Mapping[str, str], summary: Mapping[str, Any]) -> Section:
    settings = (
        f"{key} = {json.dumps(value, default=str, ensure_ascii=False)}"
        for key, value in summary["overrides"].items()
    )
    every = {**facts, "Set for this run": "; ".join(settings)}
    blocks: list[Block] = [Facts({label: text for label, text in every.items() if text})]
    if summary["notes"]:
        blocks.append(Bullets("Notes and warnings", summary["notes"]))
    inputs = [[name, digest[:16]] for name, digest in summary["inputs"].items()]
    blocks.append(Table([Column("File"), Column("SHA-256 begins")], inputs, "Input files", True))
    return Section("assumptions", "Assumptions", blocks)


def planning_facts(facts: CaseFacts) -> dict[str, str]:
    pipes, prices, currency = facts.pipes, facts.prices, facts.currency
    length, failures = pipes["length"].sum(), f"{facts.failures_used:,}"
    if facts.recorded:
        failures += ", recorded from {} to {}".format(*facts.recorded)
    renewal = f"{words.money(pipes['renewal_cost'].sum() / length, currency)} a metre on average"
    if prices.setup:
        renewal += f", plus {words.money(prices.setup, currency)} to set up each job"
    parts = [label for part, label in _PARTS.items() if part in prices.failure_parts]
    failure = f"{words.money(pipes['failure_cost'].mean(), currency)} on the average pipe"
    leakage = f"{words.money(prices.yearly_leakage, currency)} a year, with nothing renewed"
    return {
        "Network": f"{words.count(len(pipes), 'pipe')}, {words.distance(length)}",
        "Failures used": failures,
        "Failure model": words.MODELS.get(facts.model_kind, facts.model_kind),
        "New pipes": facts.replacement_material or "",
        "Aim": words.AIMS[facts.objective].capitalize(),
        "Price of renewal": renewal,
        "Cost of a failure": failure + (f", for {words.listed(parts)}" if parts else ""),
        "Cost of leakage": leakage if prices.yearly_leakage else "",
        "Loss of supply": "Not assessed: the case has no network"
        if facts.outage_hours is None
        else f"Each repair shuts a pipe for {facts.outage_hours:g} hours",
        "Discount rate": f"{100 * prices.discount_rate:g}% a year, above inflation",
        "Inflation": f"{100 * prices.inflation:g}% a year" if prices.inflation else "",
    }


def problems_section(issues: pd.DataFrame, listing: str = "data_issues.csv") -> Section:
    """`listing` says where every row is."""
    if issues.empty:
        return Section("problems", "Data problems", [Text("No row was dropped or changed.")])
    groups = issues.groupby(["file", "problem"])
    kinds = groups.first().assign(rows=groups.size()).reset_index()
    shown = kinds.sort_values("rows", ascending=False, kind="stable").head(_MOST_PROBLEMS)
    examples = [
        f"Row {one.row}{f' ({one.id})' if one.id else ''}: {one.action}"
        for one in shown.itertuples()
    ]
    text = f"{words.count(len(issues), 'problem')} in all. Each row is in {listing}."
    if len(shown) < len(kinds):
        text += f" These are the {len(shown)} commonest of {len(kinds):,} kinds."
    table = Table.of(shown.assign(example=examples), _PROBLEMS)
    return Section("problems", "Data problems", [Text(text), table])

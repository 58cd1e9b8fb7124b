"""What a planner's edits come to, for the terminal."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.writing.report import words
from pipeplan.writing.text.layout import columns, with_remarks, wrapped

_EDITS = {
    "moved": "Moved from {previous_year} to {year}: {job}",
    "struck": "Struck from {previous_year}: {job}",
    "added": "Added in {year}: {job}",
    "changed": "Changed to {action} in {year}: {job}",
}
_PLANS = {"issued": "As issued", "edited": "As edited", "replanned": "Planned around the edits"}
_MOST_SHOWN = 30
_READ = (
    "Only rows, years and actions are read from the file. Costs and diameters are worked out again "
    "from the case."
)


def describe_review(
    summary: Mapping[str, Any], edits: pd.DataFrame, breaches: pd.DataFrame, years: pd.DataFrame
) -> str:
    parts = [
        [f"{summary['name']}, scenario {summary['scenario']}: {summary['programme']}"],
        wrapped(" ".join(_verdict(summary, edits, breaches))),
        _plan_lines(summary),
        _edit_lines(edits),
        _breach_lines(breaches),
        _year_lines(years) if len(edits) else [],
        wrapped(_READ),
    ]
    text = "\n\n".join("\n".join(lines) for lines in parts if lines)
    return with_remarks([text], summary, pd.DataFrame())


def _verdict(summary: Mapping[str, Any], edits: pd.DataFrame, breaches: pd.DataFrame) -> list[str]:
    def against_issued(plan: str) -> str:
        own, issued = summary[plan], summary["issued"]
        extra = (own[name] - issued[name] for name in ("expected_cost", "expected_failures"))
        return words.difference(next(extra), next(extra), summary)

    rules = breaches["rule"].nunique()
    sentences = [
        f"With {words.count(len(edits), 'edit')}, the programme {against_issued('edited')}."
        if len(edits)
        else "The programme has no edit.",
        f"It breaks {words.count(rules, 'rule')}, so it cannot be carried out as it stands."
        if rules
        else "It keeps to the budget and to every rule.",
    ]
    if "replanned" in summary:
        sentences.append(
            f"With the rest planned around the edits, it meets every rule and "
            f"{against_issued('replanned')}, against the plan as issued. The new programme is in "
            "the folder replanned."
        )
    elif len(edits):
        sentences.append("To plan the rest around the edits, add --replan.")
    return sentences


def _plan_lines(summary: Mapping[str, Any]) -> list[str]:
    rows = (
        [
            label,
            f"{plan['jobs']:,}",
            f"{plan['spend']:,.0f}",
            f"{plan['expected_failures']:,.1f}",
            f"{plan['expected_cost']:,.0f}",
            f"{plan['expected_cost'] - summary['issued']['expected_cost']:+z,.0f}"
            * (name != "issued"),
        ]
        for name, label in _PLANS.items()
        if (plan := summary.get(name))
    )
    return columns(["Programme", "Jobs", "Spend", "Failures", "Long-run cost", "Difference"], rows)


def _edit_lines(edits: pd.DataFrame) -> list[str]:
    lines = ["Each edit, if it were the only one:"] if len(edits) else []
    for row in edits.head(_MOST_SHOWN).to_dict("records"):
        size = f"{words.count(row['pipes'], 'pipe')}, {row['length']:,.0f} m"
        lines += [
            f"  {_EDITS[row['edit']].format_map(row)}",
            f"      {size}. Spend {row['extra_spend']:+z,.0f}; long-run cost "
            f"{row['extra_cost']:+z,.0f}; failures {row['extra_failures']:+z,.1f}.",
            *([f"      Breaks {words.rule(row['breaks'])}."] if row["breaks"] else []),
        ]
    return lines + [f"  All {len(edits):,} are in edits.csv."] * (len(edits) > _MOST_SHOWN)


def _breach_lines(breaches: pd.DataFrame) -> list[str]:
    lines = ["Rules broken, with all the edits:"] if len(breaches) else []
    for rule, breach, is_old in breaches.head(_MOST_SHOWN).itertuples(index=False):
        lines.append(f"  {words.rule(rule)}: {breach}{' (before the edits too)' * is_old}")
    return lines + [f"  All {len(breaches):,} are in breaches.csv."] * (len(breaches) > _MOST_SHOWN)


def _year_lines(years: pd.DataFrame) -> list[str]:
    rows = (
        [str(year), *(f"{x:z,.0f}" for x in row)] for year, *row in years.itertuples(index=False)
    )
    return columns(["Year", "Budget", "As issued", "As edited", "Left"], rows)

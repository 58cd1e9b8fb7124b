"""What a planner's edits come to, for the terminal."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.analysis.plan.review import ReviewedTotals, ReviewSummary
from pipeplan.language import marked, shown, tr, tr_in, tr_n
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.long_run import after_programme
from pipeplan.writing.text.layout import action, table_lines, with_remarks, wrapped

_EDITS = {
    "moved": marked("Moved from {previous_year} to {year}: {job}"),
    "struck": marked("Struck from {previous_year}: {job}"),
    "added": marked("Added in {year}: {job}"),
    "changed": marked("Changed to {action} in {year}: {job}"),
}
_MOST_SHOWN = 30
_READ = marked(
    "Only rows, years and actions are read from the file. Costs and diameters are worked out again "
    "from the case."
)


def describe_review(
    summary: ReviewSummary, edits: pd.DataFrame, breaches: pd.DataFrame, years: pd.DataFrame
) -> str:
    parts = [
        [
            tr(
                "{name}, scenario {scenario}: {file}",
                name=summary["name"],
                scenario=summary["scenario"],
                file=summary["programme"],
            )
        ],
        wrapped(" ".join([*verdict(summary, edits, breaches), *_next_step(summary, edits)])),
        _plan_lines(summary),
        _edit_lines(edits),
        _breach_lines(breaches),
        _year_lines(years) if len(edits) else [],
        wrapped(tr(_READ)),
    ]
    text = "\n\n".join("\n".join(lines) for lines in parts if lines)
    return with_remarks([text], summary, pd.DataFrame())


def verdict(summary: ReviewSummary, edits: pd.DataFrame, breaches: pd.DataFrame) -> list[str]:
    def against_issued(own: ReviewedTotals) -> str:
        cost = own["expected_cost"] - summary["issued"]["expected_cost"]
        failures = own["expected_failures"] - summary["issued"]["expected_failures"]
        return words.difference(cost, failures, summary)

    rules = breaches["rule"].nunique()
    sentences = [
        tr_n(
            "With {n:,} edit, the programme {costs_more_or_less}.",
            "With {n:,} edits, the programme {costs_more_or_less}.",
            len(edits),
            costs_more_or_less=against_issued(summary["edited"]),
        )
        if len(edits)
        else tr("The programme has no edit."),
        tr_n(
            "It breaks {n:,} rule, so it cannot be carried out as it stands.",
            "It breaks {n:,} rules, so it cannot be carried out as it stands.",
            rules,
        )
        if rules
        else tr("It keeps to the budget and to every rule."),
    ]
    if "replanned" in summary:
        replanned = tr(
            "With the rest planned around the edits, it meets every rule and "
            "{costs_more_or_less}, against the plan as issued. The new programme is in the folder "
            "replanned.",
            costs_more_or_less=against_issued(summary["replanned"]),
        )
        sentences.append(replanned)
    return sentences


def _next_step(summary: ReviewSummary, edits: pd.DataFrame) -> list[str]:
    is_due = len(edits) and "replanned" not in summary
    return [tr("To plan the rest around the edits, add --replan.")] if is_due else []


def edit_in_words(row: Mapping[Any, Any]) -> str:
    named = {name: row[name] for name in ("previous_year", "year", "job")}
    return tr(_EDITS[row["edit"]], action=action(row["action"]), **named)


def _plan_lines(summary: ReviewSummary) -> list[str]:
    issued = summary["issued"]["expected_cost"]
    by_label = {
        tr("As issued"): summary["issued"],
        tr("As edited"): summary["edited"],
        tr("Planned around the edits"): summary.get("replanned"),
    }
    plans = pd.DataFrame(
        {
            **plan,
            "name": label,
            "extra": shown(plan["expected_cost"] - issued, "+z,.0f") if row else "",
        }
        for row, (label, plan) in enumerate(by_label.items())
        if plan
    )
    layout = {
        "name": (tr("Programme"), ""),
        "jobs": (tr("Jobs"), ","),
        "spend": (tr("Spend"), ",.0f"),
        "expected_failures": (tr("Failures"), ",.1f"),
        "expected_cost": (tr("Long-run cost"), ",.0f"),
        "extra": (tr("Difference"), ""),
    }
    return [*table_lines(plans, layout), *wrapped(after_programme(summary))]


def _edit_lines(edits: pd.DataFrame) -> list[str]:
    lines = [tr("Each edit, if it were the only one:")] if len(edits) else []
    for row in edits.head(_MOST_SHOWN).to_dict("records"):
        effect = tr(
            "{pipes}, {metres:,.0f} m. Spend {spend:+z,.0f}; long-run cost {cost:+z,.0f}; "
            "failures {failures:+z,.1f}.",
            pipes=words.pipes(row["pipes"]),
            metres=row["length"],
            spend=row["extra_spend"],
            cost=row["extra_cost"],
            failures=row["extra_failures"],
        )
        lines += [
            "  " + edit_in_words(row),
            f"      {effect}",
        ]
        if row["breaks"]:
            lines.append("      " + tr("Breaks {rules}.", rules=words.rule(row["breaks"])))
    return lines + _rest(edits, "edits.csv")


def _breach_lines(breaches: pd.DataFrame) -> list[str]:
    lines = [tr("Rules broken, with all the edits:")] if len(breaches) else []
    for rule, breach, is_old in breaches.head(_MOST_SHOWN).itertuples(index=False):
        how = tr("{breach} (before the edits too)", breach=breach) if is_old else breach
        lines.append("  " + tr("{name}: {problem}", name=words.rule(rule), problem=how))
    return lines + _rest(breaches, "breaches.csv")


def _rest(table: pd.DataFrame, file: str) -> list[str]:
    where = tr("All {count:,} are in {file}.", count=len(table), file=file)
    return [f"  {where}"] if len(table) > _MOST_SHOWN else []


def _year_lines(years: pd.DataFrame) -> list[str]:
    layout = {
        "year": (tr("Year"), ""),
        "budget": (tr("Budget"), "z,.0f"),
        "issued_spend": (tr("As issued"), "z,.0f"),
        "spend": (tr("As edited"), "z,.0f"),
        "left": (tr_in("money", "Left"), "z,.0f"),
    }
    return table_lines(years, layout)

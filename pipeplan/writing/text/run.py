"""A run in a few lines, for the terminal."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.writing.text.layout import columns, remark_lines


def describe_run(summary: Mapping[str, Any], years: pd.DataFrame, issues: pd.DataFrame) -> str:
    first, unit = summary["start_year"], f" {summary['currency']}".rstrip()
    avoided = summary["deferral_failures"] - summary["expected_failures"]
    lines = [
        f"{summary['name']}, scenario {summary['scenario']}, {first}-{first + len(years) - 1}",
        f"{summary['pipes']:,} pipes, {summary['length'] / 1000:,.1f} km; "
        f"{summary['failures_used']:,} failures used; {summary['model']['kind']} model; "
        f"{summary['tree']['horizon']}-year {summary['tree']['convention']} tree.",
        "",
    ]
    if summary["pipes_renewed"]:
        lines.append(
            f"Renew {summary['pipes_renewed']:,} pipe(s), {summary['length_renewed'] / 1000:,.2f} "
            f"km, at {summary['worksites']:,} worksite(s) for {summary['spend']:,.0f}{unit}, "
            f"avoiding {avoided:,.1f} failures."
        )
    else:
        lines.append("Renew nothing: no renewal both fits the budget and serves the objective.")
    lines += [
        f"Objective: {summary['objective']}. The benefit is proven within {summary['gap']:.2%} "
        "of the best possible.",
        "",
        *_year_lines(years),
        "",
        *_baseline_lines(summary),
    ]
    if owed := summary["finance"]["annuities_after_programme"]:
        lines += ["", f"Annuities of {owed:,.0f}{unit} fall due after the programme."]
    return "\n".join(lines + remark_lines(summary["notes"], issues))


def _year_lines(years: pd.DataFrame) -> list[str]:
    """Financing shows only where the plan uses it."""
    shown = {"Year": "{year:.0f}", "Budget": "{budget:,.0f}"}
    for name in ("carried_in", "grants", "borrowed", "annuities"):
        if years[name].any():
            shown[name.replace("_", " ").capitalize()] = f"{{{name}:,.0f}}"
    shown |= {
        "Spend": "{spend:,.0f}",
        "km": "{km:,.2f}",
        "Rate": "{renewal_rate:.2%}",
        "Failures": "{expected_failures:,.1f}",
    }
    if "water_price" in years:
        shown["Per m³"] = "{water_price:.3f}"
    rows = years.assign(km=years["length_renewed"] / 1000).to_dict("records")
    return columns(list(shown), ([cell.format_map(row) for cell in shown.values()] for row in rows))


def _baseline_lines(summary: Mapping[str, Any]) -> list[str]:
    shown = {"Spend": "{spend:,.0f}", "Failures": "{expected_failures:,.1f}"}
    if "expected_unserved" in summary:
        shown["Unserved m³"] = "{expected_unserved:,.0f}"
    shown["Expected cost"] = "{expected_cost:,.0f}"
    rows = []
    for name, figures in {"this plan": summary, **summary["baselines"]}.items():
        obliged = name == "do_nothing" and figures["spend"] > 0
        label = "Only what rules ask" if obliged else name.replace("_", " ").capitalize()
        excess = round(figures["expected_cost"] - summary["expected_cost"])
        cells = [cell.format_map(figures) for cell in shown.values()]
        rows.append([label, *cells, "" if figures is summary else f"{excess:+,}"])
    note = "Expected cost covers works and failures for ever, discounted to the start."
    return [*columns(["At the same budget", *shown, "Against the plan"], rows), note]

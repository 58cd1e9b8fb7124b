"""A run in a few lines, for the terminal."""

from collections.abc import Callable

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.text.layout import alert_lines, columns, other_notes, remark_lines
from pipeplan.writing.text.ranges import range_lines


def describe_run(run: RunData) -> str:
    return "\n\n".join("\n".join(lines) for part in PARTS if (lines := part(run)))


def _case_lines(run: RunData) -> list[str]:
    summary, first = run.summary, run.summary["start_year"]
    return [
        f"{summary['name']}, scenario {summary['scenario']}, {first}-{first + len(run.years) - 1}",
        f"{summary['pipes']:,} pipes, {summary['length'] / 1000:,.1f} km; "
        f"{summary['failures_used']:,} failures used; {summary['model']['kind']} model; "
        f"{summary['tree']['horizon']}-year {summary['tree']['convention']} tree.",
    ]


def _answer_lines(run: RunData) -> list[str]:
    summary, unit = run.summary, f" {run.facts.currency}".rstrip()
    avoided = summary["deferral_failures"] - summary["expected_failures"]
    return [
        f"Renew {summary['pipes_renewed']:,} pipe(s), {summary['length_renewed'] / 1000:,.2f} "
        f"km, at {summary['worksites']:,} worksite(s) for {summary['spend']:,.0f}{unit}, "
        f"avoiding {avoided:,.1f} failures."
        if summary["pipes_renewed"]
        else "Renew nothing: no renewal both fits the budget and serves the objective.",
        f"Objective: {summary['objective']}. The benefit is proven within {summary['gap']:.2%} "
        "of the best possible.",
    ]


def _year_lines(run: RunData) -> list[str]:
    """Financing shows only where the plan uses it."""
    years = run.years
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


def _baseline_lines(run: RunData) -> list[str]:
    summary = run.summary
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


def _debt_lines(run: RunData) -> list[str]:
    if not (owed := run.summary["finance"]["annuities_after_programme"]):
        return []
    unit = f" {run.facts.currency}".rstrip()
    return [f"Annuities of {owed:,.0f}{unit} fall due after the programme."]


def _remark_lines(run: RunData) -> list[str]:
    return remark_lines(other_notes(run.summary), run.data_issues)[1:]


PARTS: tuple[Callable[[RunData], list[str]], ...] = (
    lambda run: alert_lines(run.summary["alerts"]),
    _case_lines,
    _answer_lines,
    _year_lines,
    _baseline_lines,
    _debt_lines,
    _remark_lines,
    range_lines,
)
"""The paragraphs, in order. One with no lines is left out."""

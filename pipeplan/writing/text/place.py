"""The explanation of a street, a worksite or a job, in a planner's words."""

import textwrap

import pandas as pd

from pipeplan.analysis.plan.swept_in import YOUNG
from pipeplan.analysis.reasons.place_facts import PlaceFacts
from pipeplan.writing.report import words
from pipeplan.writing.text.layout import columns, wrapped

_MOST_PIPES = 15


def describe_place(facts: PlaceFacts) -> str:
    pipes = facts.materials.in_table(facts.pipes)
    parts = [_overview(facts), _job_lines(facts), _pipe_lines(pipes), _whole_lines(facts)]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def _overview(facts: PlaceFacts) -> list[str]:
    pipes, period = facts.pipes, words.period(facts.years["year"].iloc[0], len(facts.years))
    planned = pipes[pipes["planned_year"].notna()]
    laid = words.period(pipes["laid"].min(), pipes["laid"].max() - pipes["laid"].min() + 1)
    heading = (
        f"{facts.kind.capitalize()} {facts.name}: {words.count(len(pipes), 'pipe')}, "
        f"{pipes['length'].sum():,.0f} m, laid in {laid}"
    )
    decision = (
        f"The programme takes {len(planned):,} of them, {planned['length'].sum():,.0f} m."
        if len(planned)
        else "The programme takes none of them."
    )
    risk = (
        f"They have {words.count(int(pipes['past_failures'].sum()), 'failure')} on record. If all "
        f"were kept, they would be expected to fail {pipes['failures_if_kept'].sum():,.1f} times "
        f"in {period}."
    )
    return [heading, "", *wrapped(f"{decision} {risk}")]


def _job_lines(facts: PlaceFacts) -> list[str]:
    rows = (
        [job.job, str(job.year), job.action, f"{job.length:,.0f}", f"{job.cost:,.0f}"]
        for job in facts.jobs.itertuples()
    )
    return columns(["Job", "Year", "Action", "Metres", "Cost"], rows) if len(facts.jobs) else []


def _pipe_lines(pipes: pd.DataFrame) -> list[str]:
    """Those in the programme first, then the likeliest to fail."""
    ranked = pipes.sort_values(["planned_year", "p_next_year"], ascending=[True, False])
    lines = []
    for pipe in ranked.head(_MOST_PIPES).to_dict("records"):
        known = [f"{pipe['length']:,.0f} m", pipe.get("material"), str(pipe["laid"])]
        text = f"{pipe['id']} ({', '.join(filter(None, known))}). {pipe['reason']}"
        lines += textwrap.wrap(text, 96, subsequent_indent="    ")
    if (more := len(pipes) - _MOST_PIPES) > 0:
        lines.append(f"{more:,} more are not shown. Explain any one by its id.")
    return lines


def _whole_lines(facts: PlaceFacts) -> list[str]:
    years, pipes = facts.years, facts.pipes
    rows = (
        [
            str(row.year),
            f"{row.cost:,.0f}",
            f"{row.extra_cost:+z,.0f}",
            f"{row.extra_failures:+z,.1f}",
            "" if row.allowed else "a rule forbids it",
        ]
        for row in years.itertuples()
    )
    text = (
        "Long-run cost and failures are against the plan, with no other change and no regard to "
        "the budget."
    )
    young = pipes[(years["year"].iloc[0] - pipes["laid"] < YOUNG) & ~pipes["laid_imputed"]]
    if len(young):
        text += (
            f" Renewing it all would take in {words.count(len(young), 'pipe')} less than {YOUNG} "
            f"years old today, {young['length'].sum():,.0f} m."
        )
    header = ["All renewed in", "Cost", "Long-run cost", "Failures", ""]
    return [*columns(header, rows), *wrapped(text)]

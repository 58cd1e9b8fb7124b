"""The explanation of a street, a worksite or a job, in a planner's words."""

import textwrap

import pandas as pd

from pipeplan.analysis.plan.assumptions import Assumptions
from pipeplan.analysis.plan.works.swept_in import YOUNG
from pipeplan.analysis.reasons.place_facts import PlaceFacts
from pipeplan.language import marked, shown, tr, tr_n
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.long_run import after_programme
from pipeplan.writing.text.layout import action, alert_lines, columns, wrapped

_MOST_PIPES = 15
_HEADINGS = {
    "street": marked("Street {name}: {pipes}, {metres:,.0f} m, laid in {years}"),
    "worksite": marked("Worksite {name}: {pipes}, {metres:,.0f} m, laid in {years}"),
    "job": marked("Job {name}: {pipes}, {metres:,.0f} m, laid in {years}"),
}


def describe_place(facts: PlaceFacts, assumptions: Assumptions) -> str:
    pipes = facts.materials.in_table(facts.pipes)
    parts = [
        alert_lines(assumptions["alerts"]),
        _overview(facts),
        _job_lines(facts),
        _pipe_lines(pipes),
        [*_whole_lines(facts), *wrapped(after_programme(assumptions))],
    ]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def _overview(facts: PlaceFacts) -> list[str]:
    pipes, period = facts.pipes, words.period(facts.years["year"].iloc[0], len(facts.years))
    planned = pipes[pipes["planned_year"].notna()]
    laid = words.period(pipes["laid"].min(), pipes["laid"].max() - pipes["laid"].min() + 1)
    size = {"pipes": words.pipes(len(pipes)), "metres": pipes["length"].sum()}
    heading = tr(_HEADINGS[facts.kind], name=facts.name, years=laid, **size)
    decision = (
        tr(
            "The programme takes {count:,} of them, {metres:,.0f} m.",
            count=len(planned),
            metres=planned["length"].sum(),
        )
        if len(planned)
        else tr("The programme takes none of them.")
    )
    past = int(pipes["past_failures"].sum())
    record = tr_n("They have {n:,} failure on record.", "They have {n:,} failures on record.", past)
    risk = tr(
        "If all were kept, they would be expected to fail {failures:,.1f} times in {period}.",
        failures=pipes["failures_if_kept"].sum(),
        period=period,
    )
    return [heading, "", *wrapped(f"{decision} {record} {risk}")]


def _job_lines(facts: PlaceFacts) -> list[str]:
    rows = (
        [
            job.job,
            str(job.year),
            action(job.action),
            shown(job.length, ",.0f"),
            shown(job.cost, ",.0f"),
        ]
        for job in facts.jobs.itertuples()
    )
    header = [tr("Job"), tr("Year"), tr("Action"), tr("Metres"), tr("Cost")]
    return columns(header, rows) if len(facts.jobs) else []


def _pipe_lines(pipes: pd.DataFrame) -> list[str]:
    """Those in the programme first, then the likeliest to fail."""
    ranked = pipes.sort_values(["planned_year", "p_next_year"], ascending=[True, False])
    lines = []
    for pipe in ranked.head(_MOST_PIPES).to_dict("records"):
        known = [f"{shown(pipe['length'], ',.0f')} m", pipe.get("material"), str(pipe["laid"])]
        text = f"{pipe['id']} ({', '.join(filter(None, known))}). {pipe['reason']}"
        lines += textwrap.wrap(text, 96, subsequent_indent="    ")
    if (more := len(pipes) - _MOST_PIPES) > 0:
        lines.append(
            tr_n(
                "{n:,} more is not shown. Explain it by its id.",
                "{n:,} more are not shown. Explain any one by its id.",
                more,
            )
        )
    return lines


def _whole_lines(facts: PlaceFacts) -> list[str]:
    years, pipes = facts.years, facts.pipes
    rows = (
        [
            str(row.year),
            shown(row.cost, ",.0f"),
            shown(row.extra_cost, "+z,.0f"),
            shown(row.extra_failures, "+z,.1f"),
            "" if row.allowed else tr("a rule forbids it"),
        ]
        for row in years.itertuples()
    )
    text = tr(
        "Long-run cost and failures are against the plan, with no other change and no regard to "
        "the budget."
    )
    young = pipes[(years["year"].iloc[0] - pipes["laid"] < YOUNG) & ~pipes["laid_imputed"]]
    if len(young):
        text += " " + tr_n(
            "Renewing it all would take in {n:,} pipe less than {age} years old today, "
            "{metres:,.0f} m.",
            "Renewing it all would take in {n:,} pipes less than {age} years old today, "
            "{metres:,.0f} m.",
            len(young),
            age=YOUNG,
            metres=young["length"].sum(),
        )
    header = [tr("All renewed in"), tr("Cost"), tr("Long-run cost"), tr("Failures"), ""]
    return [*columns(header, rows), *wrapped(text)]

"""One pipe's explanation, in a planner's words."""

import textwrap

import numpy as np
import pandas as pd

from optim.programme.problem import DEFERRED
from pipeplan.analysis.reasons.one_more_failure import OneMoreFailure
from pipeplan.analysis.reasons.sentences import counted, percent
from pipeplan.pipeline import Study
from pipeplan.writing.text.run import columns

_INDENT = 18


def describe_pipe(
    study: Study, pipe: int, row: pd.Series, reason: str, years: pd.DataFrame, after: OneMoreFailure
) -> str:
    planned = study.programme.outcome.plan[pipe]
    parts = {
        "Decision": reason,
        "Risk": _risk(study, pipe, row, years),
        "Costs": _costs(study, pipe, row, years.iloc[max(planned, 0)]),
        "Waiting a year": _waiting(study, years, max(planned, 0)),
        "One more failure": _one_more(study, planned, after),
    }
    if study.programme.status != "optimal":
        parts["Caution"] = (
            f"The search stopped early, at a gap of {study.programme.schedule.gap:.1%}."
        )
    lines = [_heading(row), ""]
    for title, text in parts.items():
        lines += textwrap.wrap(
            text, 96, initial_indent=title.ljust(_INDENT), subsequent_indent=" " * _INDENT
        )
    header = ["Renewed in", "Cost", "Saving", "Before set-up", "Failures avoided", ""]
    rows = (
        [
            str(year.year),
            f"{year.cost:,.0f}",
            f"{year.saving:z,.0f}",
            f"{year.saving_before_setup:z,.0f}",
            f"{year.failures_avoided:z.2f}",
            "<- planned" if year.Index == planned else "",
        ]
        for year in years.itertuples()
    )
    legend = "Saving is on leaving the pipe out of this programme, at today's value."
    return "\n".join([*lines, "", *columns(header, rows), legend])


def _heading(row: pd.Series) -> str:
    forms = {
        "street": "{}",
        "length": "{:,.0f} m",
        "diameter": "{:g} mm",
        "material": "{}",
        "laid": "laid about {} (imputed)" if row["laid_imputed"] else "laid in {}",
        "worksite": "worksite {}",
    }
    known = row.dropna()
    facts = [form.format(known[name]) for name, form in forms.items() if known.get(name, "") != ""]
    return f"Pipe {row['id']}: {', '.join(facts)}"


def _money(study: Study, amount: float) -> str:
    return f"{amount:,.{0 if abs(amount) >= 100 else 2}f} {study.case.currency}".rstrip()


def _risk(study: Study, pipe: int, row: pd.Series, years: pd.DataFrame) -> str:
    length = study.programme.outcome.problem.length
    per_metre = study.trees.expectations.failures[:, 0] / length
    below = np.floor(100 * length[per_metre < per_metre[pipe]].sum() / length.sum())
    return (
        f"It has {counted(row['past_failures'], 'failure')} on record. Its chance of failing in "
        f"{years['year'].iloc[0]} is {percent(row['p_next_year'])}, and metre for metre it is "
        f"riskier than {below:.0f}% of the network. If kept, it is expected to fail "
        f"{years['expected_failures'].sum():.2f} times by the end of {years['year'].iloc[-1]}."
    )


def _costs(study: Study, pipe: int, row: pd.Series, year: pd.Series) -> str:
    costs = study.costs
    parts = [
        f"{str(name).replace('_', ' ')} {_money(study, amount)}"
        for name, amount in costs.failure_parts.iloc[pipe].items()
        if amount >= 0.005
    ]
    text = (
        f"Renewal in {year['year']:.0f} costs {_money(study, year['cost'])}, with its share of the "
        f"worksite's set-up. Each failure costs {_money(study, row['failure_cost'])}"
        + (f": {', '.join(parts)}." if len(parts) > 1 else ".")
    )
    if costs.running[pipe]:
        text += f" Keeping it costs a further {_money(study, costs.running[pipe])} a year."
    return text


def _waiting(study: Study, years: pd.DataFrame, year: int) -> str:
    now, is_last = years.iloc[year], year == len(years) - 1
    later = "Leaving it to a later programme" if is_last else f"Renewing in {now['year'] + 1:.0f}"
    verb = "costs" if now["waiting_cost"] > 0 else "saves"
    return (
        f"{later} rather than {'renewing ' if is_last else ''}in {now['year']:.0f} {verb} "
        f"{_money(study, abs(now['waiting_cost']))} at today's value. That weighs the "
        f"{now['expected_failures']:.3g} failures expected in {now['year']:.0f} against paying for "
        "the works later."
    )


def _one_more(study: Study, planned: int, after: OneMoreFailure) -> str:
    first = study.inventory.start_year
    if planned == 0:
        return "It would change nothing: the pipe is already in the first year."
    if after.planned_year is not None:
        move = "into the programme, in" if planned == DEFERRED else "forward, to"
        answer = f"would probably bring it {move} {after.planned_year}"
    elif planned == DEFERRED:
        answer = "would probably not bring it into the programme"
    elif planned == 1:
        answer = "could not bring it forward, as it is already in the year after"
    else:
        answer = "would probably not bring it forward"
    text = f"A failure in {first} {answer}."
    if not np.isnan(after.risk + after.risk_otherwise):
        text += (
            f" Its risk in {first + 1} would be {percent(after.risk)}, against "
            f"{percent(after.risk_otherwise)} without."
        )
    then, otherwise = (
        f"be due in {year}" if year else "not fall due"
        for year in (after.tree_year, after.tree_year_otherwise)
    )
    due = f"{then} either way" if then == otherwise else f"{then}; without it, it would {otherwise}"
    return f"{text} On cost alone, with no budget and no later failure, it would {due}."

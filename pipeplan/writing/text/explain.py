"""One pipe's explanation, in a planner's words."""

import textwrap

import numpy as np
import pandas as pd

from optim.programme.problem import DEFERRED
from pipeplan.analysis.reasons.pipe_facts import PipeFacts
from pipeplan.analysis.reasons.sentences import counted, percent
from pipeplan.writing.text.layout import columns

_INDENT = 18


def describe_pipe(facts: PipeFacts) -> str:
    parts = {
        "Decision": facts.reason,
        "Risk": _risk(facts),
        "Costs": _costs(facts),
        "Waiting a year": _waiting(facts),
        "One more failure": _one_more(facts),
    }
    if facts.unproven_gap is not None:
        parts["Caution"] = f"The search stopped early, at a gap of {facts.unproven_gap:.1%}."
    lines = [_heading(facts.materials.in_table(facts.row.to_frame().T).iloc[0]), ""]
    for title, text in parts.items():
        lines += textwrap.wrap(
            text, 96, initial_indent=title.ljust(_INDENT), subsequent_indent=" " * _INDENT
        )
    header = [
        "Treated in" if facts.action else "Renewed in",
        "Cost",
        "Saving",
        "Before set-up",
        "Failures avoided",
        "",
    ]
    rows = (
        [
            str(year.year),
            f"{year.cost:,.0f}",
            f"{year.saving:z,.0f}",
            f"{year.saving_before_setup:z,.0f}",
            f"{year.failures_avoided:z.2f}",
            "<- planned" if year.Index == facts.planned else "",
        ]
        for year in facts.years.itertuples()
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


def _money(facts: PipeFacts, amount: float) -> str:
    return f"{amount:,.{0 if abs(amount) >= 100 else 2}f} {facts.currency}".rstrip()


def _risk(facts: PipeFacts) -> str:
    row, years = facts.row, facts.years
    return (
        f"It has {counted(row['past_failures'], 'failure')} on record. Its chance of failing in "
        f"{years['year'].iloc[0]} is {percent(row['p_next_year'])}, and metre for metre it is "
        f"riskier than {facts.riskier_than:.0f}% of the network. If kept, it is expected to fail "
        f"{years['expected_failures'].sum():.2f} times by the end of {years['year'].iloc[-1]}."
    )


def _costs(facts: PipeFacts) -> str:
    row, year = facts.row, facts.years.iloc[max(facts.planned, 0)]
    parts = [
        f"{str(name).replace('_', ' ')} {_money(facts, amount)}"
        for name, amount in facts.failure_parts.items()
        if amount >= 0.005
    ]
    text = (
        f"{'Treatment' if facts.action else 'Renewal'} in {year['year']:.0f} costs "
        f"{_money(facts, year['cost'])}, with its share of the worksite's set-up. Each failure "
        f"costs {_money(facts, row['failure_cost'])}"
        + (f": {', '.join(parts)}." if len(parts) > 1 else ".")
    )
    if row["leakage_cost"]:
        text += f" Keeping it costs a further {_money(facts, row['leakage_cost'])} a year."
    return text


def _waiting(facts: PipeFacts) -> str:
    year = max(facts.planned, 0)
    now, is_last = facts.years.iloc[year], year == len(facts.years) - 1
    doing = "treating" if facts.action else "renewing"
    later = f"{doing.capitalize()} in {now['year'] + 1:.0f}"
    later = "Leaving it to a later programme" if is_last else later
    verb = "costs" if now["waiting_cost"] > 0 else "saves"
    return (
        f"{later} rather than {doing + ' ' if is_last else ''}in {now['year']:.0f} {verb} "
        f"{_money(facts, abs(now['waiting_cost']))} at today's value. That weighs the "
        f"{now['expected_failures']:.3g} failures expected in {now['year']:.0f} against paying for "
        "the works later."
    )


def _one_more(facts: PipeFacts) -> str:
    first, planned, after = facts.years["year"].iloc[0], facts.planned, facts.one_more_failure
    if planned == 0:
        return "It would change nothing: the pipe is already in the first year."
    if after.planned_year is not None and facts.action:
        answer = f"would probably make it worth renewing in {after.planned_year}"
    elif after.planned_year is not None:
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

"""One pipe's explanation, in a planner's words."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from optim.model.problem import DEFERRED
from pipeplan.analysis.reasons.pipe_facts import PipeFacts
from pipeplan.analysis.reasons.sentences import percent
from pipeplan.language import marked, shown, tr, tr_n
from pipeplan.writing.sentences.long_run import after_programme
from pipeplan.writing.text.layout import alert_lines, columns, wrapped

_PARTS = {
    "repair": marked("repair"),
    "unserved_water": marked("unserved water"),
    "consumers": marked("consumers"),
    "traffic": marked("traffic"),
    "other_social": marked("other social"),
}


def describe_pipe(facts: PipeFacts, assumptions: Mapping[str, Any]) -> str:
    parts = {
        tr("Decision"): facts.reason,
        tr("Risk"): _risk(facts),
        tr("Costs"): _costs(facts),
        tr("Waiting a year"): _waiting(facts),
        tr("One more failure"): _one_more(facts),
    }
    if facts.unproven_gap is not None:
        parts[tr("Caution")] = tr(
            "The search stopped early, at a gap of {gap:.1%}.", gap=facts.unproven_gap
        )
    row = facts.materials.in_table(facts.row.to_frame().T).iloc[0]
    lines, indent = [*wrapped(_heading(row)), ""], max(map(len, parts)) + 2
    for title, text in parts.items():
        lines += textwrap.wrap(
            text, 96, initial_indent=title.ljust(indent), subsequent_indent=" " * indent
        )
    header = [
        tr("Treated in") if facts.action else tr("Renewed in"),
        tr("Cost"),
        tr("Saving"),
        tr("Before set-up"),
        tr("Failures avoided"),
        "",
    ]
    rows = (
        [
            str(year.year),
            shown(year.cost, ",.0f"),
            shown(year.saving, "z,.0f"),
            shown(year.saving_before_setup, "z,.0f"),
            shown(year.failures_avoided, "z.2f"),
            tr("<- planned") if year.Index == facts.planned else "",
        ]
        for year in facts.years.itertuples()
    )
    legend = tr("Saving is on leaving the pipe out of this programme, at today's value.")
    table = [*columns(header, rows), *wrapped(f"{legend} {after_programme(assumptions)}")]
    blocks = [alert_lines(assumptions["alerts"]), lines, table]
    return "\n\n".join("\n".join(block) for block in blocks if block)


def _heading(row: pd.Series) -> str:
    known = {name: value for name, value in row.dropna().items() if value != ""}
    facts = [
        known.get("street"),
        f"{shown(row['length'], ',.0f')} m",
        "diameter" in known and f"{shown(row['diameter'], 'g')} mm",
        known.get("material"),
        tr("laid about {year} (estimated)", year=row["laid"])
        if row["laid_imputed"]
        else tr("laid in {year}", year=row["laid"]),
        "worksite" in known and tr("worksite {name}", name=row["worksite"]),
    ]
    return tr("Pipe {id}: {facts}", id=row["id"], facts=", ".join(map(str, filter(None, facts))))


def _money(facts: PipeFacts, amount: float) -> str:
    return f"{shown(amount, ',.0f' if abs(amount) >= 100 else ',.2f')} {facts.currency}".rstrip()


def _risk(facts: PipeFacts) -> str:
    row, years = facts.row, facts.years
    record = tr_n(
        "It has {n} failure on record.", "It has {n} failures on record.", row["past_failures"]
    )
    forecast = tr(
        "Its chance of failing in {first} is {risk}, and metre for metre it is riskier than "
        "{share:.0%} of the network. If kept, it is expected to fail {failures:.2f} times by the "
        "end of {last}.",
        first=years["year"].iloc[0],
        risk=percent(row["p_next_year"]),
        share=facts.riskier_than / 100,
        failures=years["expected_failures"].sum(),
        last=years["year"].iloc[-1],
    )
    if not row["past_failures"]:
        record = tr("It has no failures on record.")
    return f"{record} {forecast}"


def _costs(facts: PipeFacts) -> str:
    row, year = facts.row, facts.years.iloc[max(facts.planned, 0)]
    parts = [
        f"{tr(_PARTS[str(name)])} {_money(facts, amount)}"
        for name, amount in facts.failure_parts.items()
        if amount >= 0.005
    ]
    works = {"year": int(year["year"]), "money": _money(facts, year["cost"])}
    failure = _money(facts, row["failure_cost"])
    sentences = [
        tr("Treatment in {year} costs {money}, with its share of the worksite's set-up.", **works)
        if facts.action
        else tr(
            "Renewal in {year} costs {money}, with its share of the worksite's set-up.", **works
        ),
        tr("Each failure costs {money}: {parts}.", money=failure, parts=", ".join(parts))
        if len(parts) > 1
        else tr("Each failure costs {money}.", money=failure),
    ]
    if row["leakage_cost"]:
        leakage = _money(facts, row["leakage_cost"])
        sentences.append(tr("Keeping it costs a further {money} a year.", money=leakage))
    return " ".join(sentences)


def _waiting(facts: PipeFacts) -> str:
    now = facts.years.iloc[max(facts.planned, 0)]
    year, money = int(now["year"]), _money(facts, abs(now["waiting_cost"]))
    is_last = year == facts.years["year"].iloc[-1]
    if is_last and facts.action:
        waiting = tr("Leaving it to a later programme rather than treating in {year}", year=year)
    elif is_last:
        waiting = tr("Leaving it to a later programme rather than renewing in {year}", year=year)
    elif facts.action:
        waiting = tr("Treating in {later} rather than in {year}", later=year + 1, year=year)
    else:
        waiting = tr("Renewing in {later} rather than in {year}", later=year + 1, year=year)
    effect = (
        tr("{waiting} costs {money} at today's value.", waiting=waiting, money=money)
        if now["waiting_cost"] > 0
        else tr("{waiting} saves {money} at today's value.", waiting=waiting, money=money)
    )
    weighed = tr(
        "That weighs the {failures:.3g} failures expected in {year} against paying for the works "
        "later.",
        failures=now["expected_failures"],
        year=year,
    )
    return f"{effect} {weighed}"


def _one_more(facts: PipeFacts) -> str:
    first, after = facts.years["year"].iloc[0], facts.one_more_failure
    if facts.planned == 0:
        return tr("It would change nothing: the pipe is already in the first year.")
    sentences = [tr(_move(facts), year=first, planned_year=after.planned_year)]
    if not np.isnan(after.risk + after.risk_otherwise):
        risks = {"risk": percent(after.risk), "otherwise": percent(after.risk_otherwise)}
        sentences.append(
            tr(
                "Its risk in {year} would be {risk}, against {otherwise} without.",
                year=first + 1,
                **risks,
            )
        )
    then, otherwise = (
        tr("it would be due in {year}", year=year) if year else tr("it would not fall due")
        for year in (after.tree_year, after.tree_year_otherwise)
    )
    due = (
        tr("On cost alone, with no budget and no later failure, {due} either way.", due=then)
        if then == otherwise
        else tr(
            "On cost alone, with no budget and no later failure, {due}; without it, {otherwise}.",
            due=then,
            otherwise=otherwise,
        )
    )
    return " ".join([*sentences, due])


def _move(facts: PipeFacts) -> str:
    moves, left_out = facts.one_more_failure.planned_year is not None, facts.planned == DEFERRED
    if moves and facts.action:
        return marked(
            "A failure in {year} would probably make it worth renewing in {planned_year}."
        )
    if moves and left_out:
        return marked(
            "A failure in {year} would probably bring it into the programme, in {planned_year}."
        )
    if moves:
        return marked("A failure in {year} would probably bring it forward, to {planned_year}.")
    if left_out:
        return marked("A failure in {year} would probably not bring it into the programme.")
    if facts.planned == 1:
        return marked(
            "A failure in {year} could not bring it forward, as it is already in the year after."
        )
    return marked("A failure in {year} would probably not bring it forward.")

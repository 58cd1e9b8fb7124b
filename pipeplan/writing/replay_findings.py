"""What a replay shows, in the sentences that the terminal and the report share."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.analysis.replay.plans import PLAN
from pipeplan.analysis.replay.study import ReplayData
from pipeplan.analysis.replay.windows import FEWEST_YEARS_BEFORE
from pipeplan.writing.report import words

Entry = Mapping[str, Any]
RIVAL = "most_past_failures"
_HEADLINES = {
    "borne_out": "History bears the claims out: {share:.0%} of the failures claimed really came",
    "overstated": "Past plans claimed too much: {share:.0%} of the failures claimed really came",
    "understated": "Past plans claimed too little: real failures were {share:.0%} of the claim",
    "too_short": "The history is too short to tell whether the claims hold",
    "nothing_renewed": "The past plans renew nothing, so there is no claim to test",
}
METHOD = (
    "Each plan knew only the pipes and failures on record before its start, and used today's "
    "prices and budget. Claimed is the failures that it expected on its pipes, had they stayed, "
    "from their renewal dates to the end of the programme. Real is the failures logged on them in "
    "that time. Each rule spends what the plan spends. Ranges hold nine times in ten, and allow "
    "for a failure being counted from several starts."
)


def label(rule: str) -> str:
    return "This plan" if rule == PLAN else words.RULES.get(rule, rule)


def entry(summary: Entry, rule: str, *, replanned: bool = False) -> Entry | None:
    wanted = (rule, replanned)
    return next(
        (one for one in summary["pooled"] if (one["rule"], one["replanned"]) == wanted), None
    )


def headline(summary: Entry) -> str:
    ratio = (entry(summary, PLAN) or {}).get("observed_over_claimed")
    return _HEADLINES[summary["verdict"]].format(share=ratio and ratio["value"])


def findings(data: ReplayData) -> list[str]:
    summary = data.summary
    if (plan := entry(summary, PLAN)) is None:
        return [_no_history(summary["records"])]
    found = [_claim(summary, plan), _lead(entry(summary, RIVAL)), _replanning(data)]
    return [*filter(None, found), _yearly(summary), _utility(data)]


def survivors(summary: Entry) -> str:
    figures = summary["survivors"]
    logged, first = figures["failures_logged"], figures["first_known_removal"]
    lost = logged - figures["failures_used"]
    unplaced = (
        f" Of {logged:,} failures logged in those years, {lost:,} could not be counted, as when "
        "their pipe is no longer in the inventory."
        if lost
        else ""
    )
    if first is not None and first <= min(summary["starts"], default=first):
        return (
            "Pipes that the utility removed take part until their removal, and nothing is claimed "
            "or counted for them after it. Any removal that was not recorded stays "
            f"hidden.{unplaced}"
        )
    known = (
        "The inventory holds survivors only."
        if first is None
        else f"Before {first}, the inventory holds survivors only."
    )
    return (
        f"{known} Pipes that the utility removed, often its worst, are missing: no past plan could "
        "choose them, and their failures are not counted. A pipe that went on failing was the "
        "likeliest to go, so real counts may be too low, for the plan and the rules alike."
        f"{unplaced} Older exports of the inventory, listed in [[pipes.earlier]], bring them back."
    )


def _no_history(records: Entry | None) -> str:
    if records is None:
        return "A replay needs a log of dated failures, and the case has none. Set failures.file."
    return (
        f"The records run from {records['first']} to {max(records.values())}. A replay needs "
        f"{FEWEST_YEARS_BEFORE} years of them to plan with, and one more to score. Keep logging "
        "failures, and try again."
    )


def _claim(summary: Entry, plan: Entry) -> str:
    starts = words.listed([str(year) for year in summary["starts"]])
    if (ratio := plan["observed_over_claimed"]) is None:
        return (
            f"The plans from {starts} claim no failure. To test the choice of pipes all the same, "
            'set plan.objective = "failures", or raise the budget.'
        )
    text = (
        f"The {summary['years']}-year plans from {starts} claimed "
        f"{words.expected(plan['claimed'])} failures on the pipes that they would have renewed, "
        f"and {plan['observed']:,} really came: {ratio['value']:.0%} of the claim, within a range "
        f"of {ratio['low']:.0%} to {ratio['high']:.0%}."
    )
    if plan["verdict"] == "too_short":
        text += (
            f" That rests on {plan['distinct_failures']:,} distinct failure(s), too few to tell. "
            'More years of records, or a larger budget with plan.objective = "failures", give a '
            "sharper test."
        )
    return text


def _lead(rival: Entry | None) -> str:
    if rival is None or not (rival["observed"] or rival["plan_observed"]):
        return ""
    text = (
        f"At equal spend, renewing the most failed first would have avoided {rival['observed']:,} "
        f"failure(s), against the plan's {rival['plan_observed']:,}."
    )
    if (real := rival["plan_real_lead"]) is None or rival["plan_claimed_lead"] is None:
        return f"{text} That is too few to rank them."
    text += (
        f" The plan claimed a lead of {rival['plan_claimed_lead']:+z.0%}. Its real lead was "
        f"{real['value']:+z.0%}, within a range of {real['low']:+z.0%} to {real['high']:+z.0%}."
    )
    if real["low"] > 0:
        return f"{text} The plan did better by more than chance explains."
    if real["high"] < 0:
        return f"{text} The rule did better by more than chance explains."
    return f"{text} These records cannot tell the two apart."


def _replanning(data: ReplayData) -> str:
    again, rival = (entry(data.summary, rule, replanned=True) for rule in (PLAN, RIVAL))
    if again is None or rival is None or not again["spend"]:
        return ""
    spend = words.money(again["spend"], data.summary["currency"])
    fixed = _plan_rows(data, again["starts"], replanned=False)
    return (
        f"Planned again each year, the plans would have spent {spend} and avoided "
        f"{again['observed']:,} failure(s), of {words.expected(again['claimed'])} claimed; the "
        f"most failed first, chosen again each year, {rival['observed']:,}. With fixed dates they "
        f"spent {words.amount(fixed['spend'].sum())} and avoided {fixed['observed'].sum():,}."
    )


def _yearly(summary: Entry) -> str:
    ranges = summary["yearly_ranges"]
    return (
        f"For the whole network, the range forecast for a year's failures held the real count "
        f"{ranges['held']} time(s) out of {ranges['of']}. It is meant to do so nine times in ten."
    )


def _utility(data: ReplayData) -> str:
    if data.utility.empty:
        return "No removal is known in those years, so the utility's own renewals are not compared."
    own, currency = data.utility.sum(), data.summary["currency"]
    again = entry(data.summary, PLAN, replanned=True) is not None
    plan = _plan_rows(data, data.utility["start"].tolist(), replanned=again)
    return (
        f"Counted over the same programmes, the utility itself removed "
        f"{words.distance(own['length'])}, worth {words.money(own['spend'], currency)} at the "
        f"case's prices; the plans chose {own['length_in_plan'] / own['length']:.0%} of that "
        f"length too. The forecast credits those removals with {words.expected(own['claimed'])} "
        f"failures avoided, and the plans with {words.expected(plan['claimed'].sum())} for "
        f"{words.money(plan['spend'].sum(), currency)}. Both are claims: a removed pipe has no "
        "later failures to count, and may have gone for reasons that the records do not show."
    )


def _plan_rows(data: ReplayData, starts: list[int], *, replanned: bool) -> pd.DataFrame:
    table = data.table[data.table["start"].isin(starts)]
    return table[(table["rule"] == PLAN) & (table["replanned"] == replanned)]


def pooled_table(summary: Entry, *, replanned: bool) -> pd.DataFrame:
    """A row for each rule, with its ratio and the plan's lead over it in words."""

    def ranged(figure: Entry | None, form: str) -> str:
        if figure is None:
            return ""
        return f"{figure['value']:{form}} ({figure['low']:{form}} to {figure['high']:{form}})"

    return pd.DataFrame(
        {
            **one,
            "name": label(one["rule"]),
            "ratio": ranged(one["observed_over_claimed"], ".0%"),
            "lead": ranged(one.get("plan_real_lead"), "+z.0%"),
        }
        for one in summary["pooled"]
        if one["replanned"] == replanned
    )

"""What a replay shows, in the sentences that the terminal and the report share."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.analysis.plan.margins import NO_BASELINES
from pipeplan.analysis.replay.lead import toughest
from pipeplan.analysis.replay.plans import PLAN
from pipeplan.analysis.replay.study import ReplayData
from pipeplan.analysis.replay.summary_types import RecordedYears, ReplaySummary
from pipeplan.analysis.replay.windows import FEWEST_YEARS_BEFORE
from pipeplan.language import listed, marked, shown, tr, tr_n
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.past_years import lead_in_a_headline

Entry = Mapping[str, Any]
BASELINE = "most_past_failures"
_HEADLINES = {
    "borne_out": marked(
        "The forecast held, within chance: {share:.0%} of the failures claimed really came"
    ),
    "overstated": marked(
        "Past plans claimed too much: {share:.0%} of the failures claimed really came"
    ),
    "understated": marked(
        "Past plans claimed too little: real failures were {share:.0%} of the claim"
    ),
    "too_short": marked("The history is too short to tell whether the claims hold"),
    "nothing_renewed": marked("The past plans renew nothing, so there is no claim to test"),
}
METHOD = marked(
    "Each plan knew only the pipes and failures on record before its start, and used today's "
    "prices and budget. Claimed is the failures that it expected on its pipes, had they stayed, "
    "from their renewal dates to the end of the programme. Real is the failures logged on them in "
    "that time. Each rule spends what the plan spends. Ranges hold nine times in ten, and allow "
    "for a failure being counted from several starts."
)


def label(rule: str) -> str:
    return tr("This plan") if rule == PLAN else words.baseline(rule)


def entry(summary: ReplaySummary, rule: str, *, replanned: bool = False) -> Entry | None:
    wanted = (rule, replanned)
    return next(
        (one for one in summary["pooled"] if (one["rule"], one["replanned"]) == wanted), None
    )


def headline(summary: ReplaySummary) -> str:
    ratio = (entry(summary, PLAN) or {}).get("observed_over_claimed")
    forecast = tr(_HEADLINES[summary["verdict"]], share=ratio and ratio["value"])
    baseline = _toughest_rule(summary)
    if baseline is None or summary["verdict"] == "nothing_renewed":
        return forecast
    if summary["verdict"] == baseline["lead_verdict"] == "too_short":
        return forecast
    return f"{forecast}. {lead_in_a_headline(baseline['lead_verdict'], baseline['rule'])}"


def _toughest_rule(summary: ReplaySummary) -> Entry | None:
    """Of those that need no forecast, with fixed dates."""
    fixed = (one for one in summary["pooled"] if not one["replanned"])
    return toughest(one for one in fixed if one["rule"] not in (PLAN, *NO_BASELINES))


def findings(data: ReplayData) -> list[str]:
    summary = data.summary
    if (plan := entry(summary, PLAN)) is None:
        return [_no_history(summary["records"])]
    found = [_claim(summary, plan), _lead(entry(summary, BASELINE)), _replanning(data)]
    return [*filter(None, found), _yearly(summary), _utility(data)]


def survivors(summary: ReplaySummary) -> str:
    figures = summary["survivors"]
    logged, first = figures["failures_logged"], figures["first_known_removal"]
    lost = logged - figures["failures_used"]
    unplaced = tr_n(
        "Of {logged:,} failures logged in those years, {n:,} could not be counted, as when its "
        "pipe is no longer in the inventory.",
        "Of {logged:,} failures logged in those years, {n:,} could not be counted, as when their "
        "pipe is no longer in the inventory.",
        lost,
        logged=logged,
    )
    if first is not None and first <= min(summary["starts"], default=first):
        known = tr(
            "Pipes that the utility removed take part until their removal, and nothing is claimed "
            "or counted for them after it. Any removal that was not recorded stays hidden."
        )
        return f"{known} {unplaced}" if lost else known
    sentences = [
        tr("The inventory holds survivors only.")
        if first is None
        else tr("Before {year}, the inventory holds survivors only.", year=first),
        tr(
            "Pipes that the utility removed, often its worst, are missing: no past plan could "
            "choose them, and their failures are not counted. A pipe that went on failing was the "
            "likeliest to go, so real counts may be too low, for the plan and the rules alike."
        ),
        unplaced if lost else "",
        tr("Older exports of the inventory, listed in [[pipes.earlier]], bring them back."),
    ]
    return " ".join(filter(None, sentences))


def _no_history(records: RecordedYears | None) -> str:
    if records is None:
        return tr(
            "A replay needs a log of dated failures, and the case has none. Set failures.file."
        )
    return tr(
        "The records run from {first} to {last}. A replay needs {years} years of them to plan "
        "with, and one more to score. Keep logging failures, and try again.",
        first=records["first"],
        last=max(records["first"], records["last"]),
        years=FEWEST_YEARS_BEFORE,
    )


def _claim(summary: ReplaySummary, plan: Entry) -> str:
    starts = listed([str(year) for year in summary["starts"]])
    if (ratio := plan["observed_over_claimed"]) is None:
        return tr(
            "The plans from {starts} claim no failure. To test the choice of pipes all the same, "
            'set plan.objective = "failures", or raise the budget.',
            starts=starts,
        )
    text = tr_n(
        "The {n}-year plans from {starts} claimed {claimed} failures on the pipes that they would "
        "have renewed, and {observed:,} really came: {value:.0%} of the claim, within a range of "
        "{low:.0%} to {high:.0%}.",
        "The {n}-year plans from {starts} claimed {claimed} failures on the pipes that they would "
        "have renewed, and {observed:,} really came: {value:.0%} of the claim, within a range of "
        "{low:.0%} to {high:.0%}.",
        summary["years"] or 0,
        starts=starts,
        claimed=words.expected(plan["claimed"]),
        observed=plan["observed"],
        **ratio,
    )
    if plan["distinct_failures"] < plan["observed"]:
        text += " " + tr("The plans overlap in time, so one failure may count for several of them.")
    if plan["verdict"] != "too_short":
        return text
    few = tr_n(
        "That rests on {n:,} distinct failure, too few to tell.",
        "That rests on {n:,} distinct failures, too few to tell.",
        plan["distinct_failures"],
    )
    remedy = tr(
        'More years of records, or a larger budget with plan.objective = "failures", give a '
        "sharper test."
    )
    return f"{text} {few} {remedy}"


def _lead(baseline: Entry | None) -> str:
    if baseline is None or not (baseline["observed"] or baseline["plan_observed"]):
        return ""
    counts = tr_n(
        "At equal spend, renewing the most failed first would have avoided {n:,} failure, against "
        "the plan's {own:,}.",
        "At equal spend, renewing the most failed first would have avoided {n:,} failures, "
        "against the plan's {own:,}.",
        baseline["observed"],
        own=baseline["plan_observed"],
    )
    if (real := baseline["plan_real_lead"]) is None or baseline["plan_claimed_lead"] is None:
        is_open = baseline["lead_verdict"] == "too_short"
        return " ".join([counts, *[tr("That is too few to rank them.")] * is_open])
    lead = tr(
        "The plan claimed a lead of {claimed:+z.0%}. Its real lead was {value:+z.0%}, within a "
        "range of {low:+z.0%} to {high:+z.0%}.",
        claimed=baseline["plan_claimed_lead"],
        **real,
    )
    if baseline["lead_verdict"] == "ahead":
        verdict = tr("The plan did better by more than chance explains.")
    elif baseline["lead_verdict"] == "behind":
        verdict = tr("The rule did better by more than chance explains.")
    else:
        verdict = tr("These records cannot tell the two apart.")
    return f"{counts} {lead} {verdict}"


def _replanning(data: ReplayData) -> str:
    again, baseline = (entry(data.summary, rule, replanned=True) for rule in (PLAN, BASELINE))
    if again is None or baseline is None or not again["spend"]:
        return ""
    fixed = _plan_rows(data, again["starts"], replanned=False)
    yearly = tr_n(
        "Planned again each year, the plans would have spent {money} and avoided {n:,} failure, "
        "of {claimed} claimed; the most failed first, chosen again each year, {rival:,}.",
        "Planned again each year, the plans would have spent {money} and avoided {n:,} failures, "
        "of {claimed} claimed; the most failed first, chosen again each year, {rival:,}.",
        again["observed"],
        money=words.money(again["spend"], data.summary["currency"]),
        claimed=words.expected(again["claimed"]),
        rival=baseline["observed"],
    )
    spend, avoided = words.amount(fixed["spend"].sum()), fixed["observed"].sum()
    return " ".join(
        [
            yearly,
            tr(
                "With fixed dates they spent {money} and avoided {failures:,}.",
                money=spend,
                failures=avoided,
            ),
        ]
    )


def _yearly(summary: ReplaySummary) -> str:
    ranges = summary["yearly_ranges"]
    return tr_n(
        "For the whole network, the range forecast for a year's failures held the real count {n} "
        "time out of {of}. It is meant to do so nine times in ten.",
        "For the whole network, the range forecast for a year's failures held the real count {n} "
        "times out of {of}. It is meant to do so nine times in ten.",
        ranges["held"],
        of=ranges["of"],
    )


def _utility(data: ReplayData) -> str:
    if data.utility.empty:
        return tr(
            "No removal is known in those years, so the utility's own renewals are not compared."
        )
    own, currency = data.utility.sum(), data.summary["currency"]
    again = entry(data.summary, PLAN, replanned=True) is not None
    plan = _plan_rows(data, data.utility["start"].tolist(), replanned=again)
    return tr(
        "Counted over the same programmes, the utility itself removed {length}, worth {money} at "
        "the case's prices; the plans chose {share:.0%} of that length too. The forecast credits "
        "those removals with {failures} failures avoided, and the plans with {plan_failures} for "
        "{plan_money}. Both are claims: a removed pipe has no later failures to count, and may "
        "have gone for reasons that the records do not show.",
        length=words.distance(own["length"]),
        money=words.money(own["spend"], currency),
        share=own["length_in_plan"] / own["length"],
        failures=words.expected(own["claimed"]),
        plan_failures=words.expected(plan["claimed"].sum()),
        plan_money=words.money(plan["spend"].sum(), currency),
    )


def _plan_rows(data: ReplayData, starts: list[int], *, replanned: bool) -> pd.DataFrame:
    table = data.table[data.table["start"].isin(starts)]
    return table[(table["rule"] == PLAN) & (table["replanned"] == replanned)]


def pooled_table(summary: ReplaySummary, *, replanned: bool) -> pd.DataFrame:
    """A row for each rule, with its ratio and the plan's lead over it in words."""

    def ranged(figure: Entry | None, form: str) -> str:
        if figure is None:
            return ""
        texts = {name: shown(figure[name], form) for name in ("value", "low", "high")}
        return tr("{value} ({low} to {high})", **texts)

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

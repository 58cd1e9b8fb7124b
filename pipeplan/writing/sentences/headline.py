"""A plan's headline: what is built, its cost, the failures avoided, and what past years say."""

from pipeplan.analysis.plan.margins import margins
from pipeplan.analysis.plan.run_data import RunData
from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.language import tr
from pipeplan.objectives import aim_of
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.past_years import lead_in_a_headline
from pipeplan.writing.sentences.unspent import little_is_renewed, reason_in_a_headline


def headline(run: RunData) -> str:
    """With no final full stop. Where little is renewed, the reason leads."""
    summary, reason = run.summary, reason_in_a_headline(run)
    if not len(run.programme):
        period = words.period(summary["start_year"], summary["years"])
        if reason:
            return tr("Renew nothing in {period}: {reason}", period=period, reason=reason)
        return tr("Renew nothing in {period}", period=period)
    works = _works(summary)
    if reason:
        works = tr(
            "{reason}: {works}, out of a budget of {budget}",
            reason=reason,
            works=works,
            budget=words.amount(run.years["budget"].sum()),
        )
    spread = summary["simulation"]["failures_avoided"]
    answer = tr(
        "{works}, to avoid about {failures} failures by {year} ({low:z,.0f} to {high:z,.0f})",
        works=works[:1].upper() + works[1:],
        failures=words.expected(summary["deferral_failures"] - summary["expected_failures"]),
        year=summary["start_year"] + summary["years"] - 1,
        low=spread["low"],
        high=spread["high"],
    )
    return f"{answer}. {_against_rules(run)}"


def _works(summary: RunSummary) -> str:
    renewed, treated = summary["length_renewed"], summary.get("length_treated", 0)
    money = words.money(summary["spend"], summary["currency"])
    if (imposed := summary["imposed"]) and imposed["spend"]:
        money = tr(
            "{money} ({imposed} of it imposed)", money=money, imposed=words.amount(imposed["spend"])
        )
    named = {"renewed": words.distance(renewed), "treated": words.distance(treated), "money": money}
    if renewed and treated:
        return tr("renew {renewed} and treat {treated} for {money}", **named)
    if treated:
        return tr("treat {treated} for {money}", **named)
    return tr("renew {renewed} for {money}", **named)


def _against_rules(run: RunData) -> str:
    summary = run.summary
    verdict, rule = summary["replayed_lead"]["verdict"], summary["replayed_lead"]["rule"]
    is_tested = aim_of(summary["objective"]).is_tested_by_replay
    if not is_tested or (verdict == "ahead" and not _shares_lead(run)):
        verdict = "not_tested"
    return lead_in_a_headline(verdict, rule)


def _shares_lead(run: RunData) -> bool:
    """Whether a lead found by spending the whole budget on risky pipes can speak for this plan."""
    summary = run.summary
    imposed = summary["imposed"]["spend"] if summary["imposed"] else 0
    if little_is_renewed(summary) or imposed > summary["spend"] / 2:
        return False
    margin = aim_of(summary["objective"]).compared_on
    leads = [getattr(one, margin) for one in margins(summary)]
    return min(leads, default=0) > 0

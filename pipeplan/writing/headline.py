"""A plan's answer in sentences, the same in the terminal, the report and the workbook."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from pipeplan.analysis.plan.margins import Margin, margins, rules_not_compared
from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import listed, shown, tr, tr_n
from pipeplan.reading.programme.listing import RENEW
from pipeplan.writing.report import names, words
from pipeplan.writing.report.run.pressure import pressure_sentence
from pipeplan.writing.report.run.roadworks import roadworks_sentence
from pipeplan.writing.sentences.replanning import rules_left_out
from pipeplan.writing.text.need import need_sentence

Summary = Mapping[str, Any]
_OWN_METHODS = ("highest_priority", "highest_score")
_LITTLE = 0.5  # of the money for works
_ABOUT_ALL, _NOTICEABLE = 0.95, 0.05  # of the plan's spend


def headline(run: RunData) -> str:
    """Measured against the closest rule of thumb, given the money that the plan spends."""
    summary = run.summary
    if not len(run.programme):
        period = words.period(summary["start_year"], summary["years"])
        return (
            tr("Renew nothing in {period}: no renewal pays at these prices", period=period)
            if little_pays(run)
            else tr("Renew nothing in {period}", period=period)
        )
    works = _what_is_done(summary)
    if little_pays(run):
        budget = words.amount(run.years["budget"].sum())
        return tr(
            "Little renewal pays at these prices: {works}, out of a budget of {budget}",
            works=works,
            budget=budget,
        )
    closest, works = next(iter(margins(summary)), None), words.label(works)
    if closest is None:
        return works
    return tr("{works}: {verdict}", works=works, verdict=_verdict(closest, summary))


def findings(run: RunData) -> list[str]:
    """The paragraphs under the headline."""
    why_little = [_why_little(run), need_sentence(run.summary)] if little_pays(run) else []
    paragraphs = [_works(run), " ".join(_savings(run)), _replanned(run), *why_little]
    paragraphs += [pressure_sentence(run), _job_rules(run), roadworks_sentence(run)]
    return [paragraph for paragraph in paragraphs if paragraph]


def little_pays(run: RunData) -> bool:
    """Whether most of the money is left for want of works that pay, and not because of a rule."""
    summary = run.summary
    if summary["objective"] != "cost" or summary["status"] != "optimal":
        return False
    if summary.get("capacity", {}).get("pipes_required"):
        return False
    spend = max(summary["spend"], summary["replanned_spend"])
    spend -= run.years["own_budget_spend"].sum() if "actions" in summary else 0
    factor = summary["break_even_factor"]
    return spend < _LITTLE * _funds(run) and (factor is None or factor > 1)


def replanning_matters(run: RunData) -> bool:
    """Whether planning again each year would spend noticeably otherwise than the plan says."""
    apart = (run.years["replanned_spend"] - run.years["spend"]).abs().sum()
    return bool(apart > max(_NOTICEABLE * run.summary["spend"], 1))


def proof(summary: Summary) -> str:
    proven = tr(
        "The plan's gain over no works is proven within {gap:.2%} of the best possible.",
        gap=summary["gap"],
    )
    return f"{proven} {summary['gap_covers']}"


def baseline_table(summary: Summary, *, at_equal_spend: bool) -> pd.DataFrame:
    """The plan and each baseline, with its `name`, and its `excess` of long-run cost."""
    rows = {tr("This plan"): summary}
    for name, figures in summary["baselines"].items():
        if own := figures.get("at_equal_spend") if at_equal_spend else figures:
            idle = tr("Only what the rules require") if own["spend"] else words.idle(summary)
            rows[idle if name == "do_nothing" else words.baseline(name)] = own
    table = pd.DataFrame(list(rows.values())).assign(name=list(rows))
    return table.assign(excess=(table["expected_cost"] - summary["expected_cost"])[1:])


def against_rule(margin: Margin, summary: Summary) -> str:
    named = {
        "rule": words.quoted_baseline(margin.rule),
        "costs_more_or_less": words.difference(-margin.saving, -margin.failures_avoided, summary),
    }
    if margin.spend >= _ABOUT_ALL * summary["spend"]:
        return tr("Against {rule} at the same spend, it {costs_more_or_less}.", **named)
    return tr(
        "Against {rule} given the same money, of which it can use {money}, it "
        "{costs_more_or_less}.",
        money=words.money(margin.spend, summary["currency"]),
        **named,
    )


def _what_is_done(summary: Summary) -> str:
    renewed, treated = summary["length_renewed"], summary.get("length_treated", 0)
    named = {
        "renewed": words.distance(renewed),
        "treated": words.distance(treated),
        "money": words.money(summary["spend"], summary["currency"]),
    }
    if renewed and treated:
        return tr("renew {renewed} and treat {treated} for {money}", **named)
    if treated:
        return tr("treat {treated} for {money}", **named)
    return tr("renew {renewed} for {money}", **named)


def _verdict(margin: Margin, summary: Summary) -> str:
    rule, fewer = words.quoted_baseline(margin.rule), round(margin.failures_avoided, 1)
    if summary["objective"] == "failures" and fewer > 0:
        return tr_n(
            "{failures} fewer failures than {rule} with the same money",
            "{failures} fewer failures than {rule} with the same money",
            int(fewer),
            failures=words.expected(margin.failures_avoided),
            rule=rule,
        )
    if summary["objective"] == "unserved" and round(margin.unserved_avoided or 0) > 0:
        water = words.amount(margin.unserved_avoided or 0)
        return tr(
            "{volume} m³ less unserved water than {rule} with the same money",
            volume=water,
            rule=rule,
        )
    named = {"money": words.money(abs(margin.saving), summary["currency"]), "rule": rule}
    if summary["objective"] in ("failures", "unserved") or not round(margin.saving):
        return tr("no better than {rule} with the same money", rule=rule)
    if margin.saving < 0:
        return tr("{money} dearer in the long run than {rule} with the same money", **named)
    return tr("{money} saved in the long run against {rule} with the same money", **named)


def _funds(run: RunData) -> float:
    years = run.years
    repairs = years["repairs"].sum() if run.facts.budget_includes_repairs else 0
    return float(years["budget"].sum() - repairs)


def _works(run: RunData) -> str:
    summary, aim = run.summary, words.aim(run.summary["objective"])
    period = words.period(summary["start_year"], summary["years"])
    failures, otherwise = summary["expected_failures"], summary["deferral_failures"]
    if not len(run.programme):
        why = (
            tr("No renewal both fits the budget and rules and serves the aim of {aim}.", aim=aim)
            if summary["status"] == "optimal"
            else tr("The search found no renewal to make before it stopped.")
        )
        expect = tr(
            "Expect {failures} failures in {period}.",
            failures=words.expected(failures),
            period=period,
        )
        return f"{why} {expect}"
    form = ",.1f" if abs(otherwise - failures) < 10 else ",.0f"
    size = {
        "period": period,
        "pipes": words.pipes(len(run.programme)),
        "jobs": words.jobs(len(run.jobs)),
    }
    sentences = [
        tr("Over {period}, the plan takes {pipes} in {jobs}, chosen for {aim}.", aim=aim, **size)
        if summary.get("length_treated")
        else tr(
            "Over {period}, the plan renews {pipes} in {jobs}, chosen for {aim}.", aim=aim, **size
        ),
        *_other_works(run),
        tr(
            "Expect {failures} failures in that time, against {otherwise} with no works.",
            failures=shown(failures, form),
            otherwise=shown(otherwise, form),
        ),
    ]
    return " ".join(sentences)


def _other_works(run: RunData) -> Iterator[str]:
    for name, own in run.summary.get("actions", {}).items():
        length, spend = words.distance(own["length"]), words.money(own["spend"], run.facts.currency)
        if name != RENEW:
            yield (
                tr(
                    "It gives “{action}” to {length}, for {money}.",
                    action=name,
                    length=length,
                    money=spend,
                )
                if own["pipes"]
                else tr("It makes no use of “{action}”.", action=name)
            )
    works = run.programme
    if "diameter" in works and (
        larger := works["length"][works["new_diameter"] > works["diameter"]].sum()
    ):
        yield tr(
            "It lays {length} at a larger diameter, to hold the pressure.",
            length=words.distance(larger),
        )


def _replanned(run: RunData) -> str:
    summary, watched, sentences = run.summary, run.tables["watch_list"], []
    if replanning_matters(run):
        spend = words.money(summary["replanned_spend"], summary["currency"])
        span = words.span(summary["replanned_spend_low"], summary["replanned_spend_high"])
        sentences.append(
            tr(
                "New failures will single out pipes that cannot be named today. If you plan again "
                "each year, expect to spend {money} in all ({range}, nine times in ten).",
                money=spend,
                range=span,
            )
        )
        sentences += rules_left_out(summary)
    if watched is not None and len(watched):
        sentences.append(
            tr_n(
                "The watch list has {n:,} pipe that one or two more failures would bring in.",
                "The watch list has {n:,} pipes that one or two more failures would bring in.",
                len(watched),
            )
        )
    return " ".join(sentences)


def _job_rules(run: RunData) -> str:
    if (figures := run.summary["job_rules"]) is None or not figures["jobs_without"]:
        return ""
    rules = listed([names.rule(name) for name in figures["rules"]])
    aim, cost = run.summary["objective"], figures["cost"]
    if round(figures["cost_high"], 1) == 0:
        return tr("Keeping to {rules} costs nothing.", rules=rules)
    if aim == "cost":
        text = tr(
            "Keeping to {rules} costs about {money} in the long run ({range}, as far as the "
            "search could prove).",
            rules=rules,
            money=words.money(cost, run.facts.currency),
            range=words.span(figures["cost_low"], figures["cost_high"]),
        )
    else:
        whole = max(cost + run.summary["benefit"], 1e-9)
        text = tr(
            "Keeping to {rules} costs about {share:.1%} of what the plan could gain ({low:.1%} to "
            "{high:.1%}, as far as the search could prove).",
            rules=rules,
            share=cost / whole,
            low=figures["cost_low"] / whole,
            high=figures["cost_high"] / whole,
        )
    if figures["jobs_without"] == len(run.jobs):  # that search may never have left the plan
        return text
    without = tr(
        "The best plan found without has {jobs}.", jobs=words.jobs(figures["jobs_without"])
    )
    return f"{text} {without}"


def _why_little(run: RunData) -> str:
    currency = run.facts.currency
    needed, factor = (run.summary[f"break_even_{name}"] for name in ("failure_cost", "factor"))
    today = words.money(
        needed / factor if needed else run.facts.pipes["failure_cost"].mean(), currency
    )
    text = tr(
        "At {money} a failure on average, repairing most pipes costs less than renewing them.",
        money=today,
    )
    if not needed:
        return text
    worth = tr(
        "The whole budget would be worth spending if a failure cost about {money}, counting the "
        "harm to consumers and traffic.",
        money=words.money(needed, currency),
    )
    return f"{text} {worth}"


def unclaimed(summary: Summary) -> Iterator[str]:
    """A sentence on the rules of thumb that have no plan at equal spend, if there are any."""
    if left_out := [words.quoted_baseline(name) for name in rules_not_compared(summary)]:
        yield tr(
            "No saving is claimed against {rules}: with the same money, no such "
            "plan was found that meets the rules.",
            rules=listed(left_out),
        )


def _savings(run: RunData) -> Iterator[str]:
    summary, currency = run.summary, run.facts.currency
    if not len(run.programme):
        return
    net = summary["expected_cost"] - summary["deferral_cost"]
    money, resumes = words.money(abs(net), currency), summary["start_year"] + summary["years"]
    yield (
        tr(
            "In the long run the plan costs {money} more than doing no works until {year}.",
            money=money,
            year=resumes,
        )
        if net > 0
        else tr(
            "In the long run the plan costs {money} less than doing no works until {year}.",
            money=money,
            year=resumes,
        )
    )
    for place, margin in enumerate(margins(summary)):
        if place < 2 or margin.rule in _OWN_METHODS:
            yield against_rule(margin, summary)
    yield from unclaimed(summary)
    if summary.get("length_treated"):
        yield tr("The rules of thumb only renew.")
    if owed := summary["finance"]["annuities_after_programme"]:
        yield tr(
            "Loans leave {money} to repay after the programme.", money=words.money(owed, currency)
        )

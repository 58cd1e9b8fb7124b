"""A plan's answer in sentences, the same in the terminal, the report and the workbook."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from pipeplan.analysis.plan.margins import Margin, margins, rules_not_compared
from pipeplan.analysis.plan.run_data import RunData
from pipeplan.reading.programme.listing import RENEW
from pipeplan.writing.report import words
from pipeplan.writing.report.run.pressure import pressure_sentence
from pipeplan.writing.report.run.roadworks import roadworks_sentence
from pipeplan.writing.text.need import need_sentence

Summary = Mapping[str, Any]
_OWN_METHODS = ("highest_priority", "highest_score")
_JOB_RULES = {
    "worksites.min_job": "the least length of a job",
    "worksites.street_moratorium": "the moratorium on digging a street again",
}
_LITTLE = 0.5  # of the money for works
_ABOUT_ALL, _NOTICEABLE = 0.95, 0.05  # of the plan's spend


def headline(run: RunData) -> str:
    """Measured against the closest rule of thumb, given the money that the plan spends."""
    summary = run.summary
    if not len(run.programme):
        period = words.period(summary["start_year"], summary["years"])
        return (
            f"Renew nothing in {period}: no renewal pays at these prices"
            if little_pays(run)
            else f"Renew nothing in {period}"
        )
    works = _what_is_done(summary)
    if little_pays(run):
        budget = words.amount(run.years["budget"].sum())
        return f"Little renewal pays at these prices: {works}, out of a budget of {budget}"
    closest, works = next(iter(margins(summary)), None), words.label(works)
    return works if closest is None else f"{works}: {_verdict(closest, summary)}"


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
    gap = f"{summary['gap']:.2%}"
    proven = f"The plan's gain over no works is proven within {gap} of the best possible."
    return f"{proven} {summary['gap_covers']}"


def baseline_table(summary: Summary, *, at_equal_spend: bool) -> pd.DataFrame:
    """The plan and each baseline, with its `name`, and its `excess` of long-run cost."""
    rows = {"This plan": summary}
    for name, figures in summary["baselines"].items():
        if own := figures.get("at_equal_spend") if at_equal_spend else figures:
            idle = "Only what the rules require" if own["spend"] else words.idle(summary)
            rows[idle if name == "do_nothing" else words.RULES[name]] = own
    table = pd.DataFrame(list(rows.values())).assign(name=list(rows))
    return table.assign(excess=(table["expected_cost"] - summary["expected_cost"])[1:])


def against_rule(margin: Margin, summary: Summary) -> str:
    rule = words.RULES[margin.rule].lower()
    difference = words.difference(-margin.saving, -margin.failures_avoided, summary)
    if margin.spend >= _ABOUT_ALL * summary["spend"]:
        return f"Against “{rule}” at the same spend, it {difference}."
    used = words.money(margin.spend, summary["currency"])
    return f"Against “{rule}” given the same money, of which it can use {used}, it {difference}."


def _what_is_done(summary: Summary) -> str:
    renewed, treated = summary["length_renewed"], summary.get("length_treated", 0)
    spend = words.money(summary["spend"], summary["currency"])
    if renewed and treated:
        return f"renew {words.distance(renewed)} and treat {words.distance(treated)} for {spend}"
    if treated:
        return f"treat {words.distance(treated)} for {spend}"
    return f"renew {words.distance(renewed)} for {spend}"


def _verdict(margin: Margin, summary: Summary) -> str:
    rule, currency = words.RULES[margin.rule].lower(), summary["currency"]
    if summary["objective"] == "failures" and round(margin.failures_avoided, 1) > 0:
        fewer = words.expected(margin.failures_avoided)
        return f"{fewer} fewer failures than “{rule}” with the same money"
    if summary["objective"] == "unserved" and round(margin.unserved_avoided or 0) > 0:
        water = words.amount(margin.unserved_avoided or 0)
        return f"{water} m³ less unserved water than “{rule}” with the same money"
    money = words.money(abs(margin.saving), currency)
    if summary["objective"] in ("failures", "unserved") or not round(margin.saving):
        return f"no better than “{rule}” with the same money"
    if margin.saving < 0:
        return f"{money} dearer in the long run than “{rule}” with the same money"
    return f"{money} saved in the long run against “{rule}” with the same money"


def _funds(run: RunData) -> float:
    years = run.years
    repairs = years["repairs"].sum() if run.facts.budget_includes_repairs else 0
    return float(years["budget"].sum() - repairs)


def _works(run: RunData) -> str:
    summary, aim = run.summary, words.AIMS[run.summary["objective"]]
    period = words.period(summary["start_year"], summary["years"])
    failures, otherwise = summary["expected_failures"], summary["deferral_failures"]
    if not len(run.programme):
        why = (
            f"No renewal both fits the budget and rules and serves the aim of {aim}."
            if summary["status"] == "optimal"
            else "The search found no renewal to make before it stopped."
        )
        return f"{why} Expect {words.expected(failures)} failures in {period}."
    form = ",.1f" if abs(otherwise - failures) < 10 else ",.0f"
    pipes, jobs = words.count(len(run.programme), "pipe"), words.count(len(run.jobs), "job")
    sentences = [
        f"Over {period}, the plan takes {pipes} in {jobs}, chosen for {aim}."
        if summary.get("length_treated")
        else f"Over {period}, the plan renews {pipes} in {jobs}, chosen for {aim}.",
        *_other_works(run),
        f"Expect {failures:{form}} failures in that time, against {otherwise:{form}} with no "
        "works.",
    ]
    return " ".join(sentences)


def _other_works(run: RunData) -> Iterator[str]:
    for name, own in run.summary.get("actions", {}).items():
        length, spend = words.distance(own["length"]), words.money(own["spend"], run.facts.currency)
        if name != RENEW:
            yield (
                f"It gives “{name}” to {length}, for {spend}."
                if own["pipes"]
                else f"It makes no use of “{name}”."
            )
    works = run.programme
    if "diameter" in works and (
        larger := works["length"][works["new_diameter"] > works["diameter"]].sum()
    ):
        yield f"It lays {words.distance(larger)} at a larger diameter, to hold the pressure."


def _replanned(run: RunData) -> str:
    summary, watched, sentences = run.summary, run.tables["watch_list"], []
    if replanning_matters(run):
        spend = words.money(summary["replanned_spend"], summary["currency"])
        span = words.span(summary["replanned_spend_low"], summary["replanned_spend_high"])
        sentences.append(
            "New failures will single out pipes that cannot be named today. If you plan again "
            f"each year, expect to spend {spend} in all ({span}, nine times in ten)."
        )
    if watched is not None and len(watched):
        pipes = words.count(len(watched), "pipe")
        sentences.append(
            f"The watch list has {pipes} that one or two more failures would bring in."
        )
    return " ".join(sentences)


def _job_rules(run: RunData) -> str:
    if (figures := run.summary["job_rules"]) is None or not figures["jobs_without"]:
        return ""
    rules = words.listed([_JOB_RULES[name] for name in figures["rules"]])
    aim, cost = run.summary["objective"], figures["cost"]
    if round(figures["cost_high"], 1) == 0:
        return f"Keeping to {rules} costs nothing."
    if aim == "cost":
        size = f"{words.money(cost, run.facts.currency)} in the long run"
        limits = words.span(figures["cost_low"], figures["cost_high"])
    else:
        whole = max(cost + run.summary["benefit"], 1e-9)
        size = f"{cost / whole:.1%} of what the plan could gain"
        limits = f"{figures['cost_low'] / whole:.1%} to {figures['cost_high'] / whole:.1%}"
    text = f"Keeping to {rules} costs about {size} ({limits}, within the proven gaps)."
    if figures["jobs_without"] == len(run.jobs):  # that search may never have left the plan
        return text
    return f"{text} The best plan found without has {words.count(figures['jobs_without'], 'job')}."


def _why_little(run: RunData) -> str:
    currency = run.facts.currency
    needed, factor = (run.summary[f"break_even_{name}"] for name in ("failure_cost", "factor"))
    today = words.money(
        needed / factor if needed else run.facts.pipes["failure_cost"].mean(), currency
    )
    text = f"At {today} a failure on average, repairing most pipes costs less than renewing them."
    if not needed:
        return text
    return (
        f"{text} The whole budget would be worth spending if a failure cost about "
        f"{words.money(needed, currency)}, counting the harm to consumers and traffic."
    )


def unclaimed(summary: Summary) -> Iterator[str]:
    """A sentence on the rules of thumb that have no plan at equal spend, if there are any."""
    if left_out := [f"“{words.RULES[name].lower()}”" for name in rules_not_compared(summary)]:
        yield (
            f"No saving is claimed against {words.listed(left_out)}: with the same money, no such "
            "plan was found that meets the rules."
        )


def _savings(run: RunData) -> Iterator[str]:
    summary, currency = run.summary, run.facts.currency
    if not len(run.programme):
        return
    net = summary["expected_cost"] - summary["deferral_cost"]
    money, resumes = words.money(abs(net), currency), summary["start_year"] + summary["years"]
    yield (
        f"In the long run the plan costs {money} more than doing no works until {resumes}."
        if net > 0
        else f"In the long run the plan costs {money} less than doing no works until {resumes}."
    )
    for place, margin in enumerate(margins(summary)):
        if place < 2 or margin.rule in _OWN_METHODS:
            yield against_rule(margin, summary)
    yield from unclaimed(summary)
    if summary.get("length_treated"):
        yield "The rules of thumb only renew."
    if owed := summary["finance"]["annuities_after_programme"]:
        yield f"Loans leave {words.money(owed, currency)} to repay after the programme."

"""A plan against no works and the rules of thumb, by the model's own estimate."""

from collections.abc import Iterator

import pandas as pd

from pipeplan.analysis.plan.margins import Margin, margins, rules_not_compared
from pipeplan.analysis.plan.summary_types import PlanTotals, RunSummary
from pipeplan.language import listed, marked, tr
from pipeplan.objectives import aim_of
from pipeplan.writing.sentences import words

MODEL_ESTIMATES = marked("Leads over rules of thumb are the model's own estimates.")
_OWN_METHODS = ("highest_priority", "highest_score")
_ABOUT_ALL = 0.95  # of the plan's spend


def saving_is_a_floor(summary: RunSummary) -> bool:
    """Later money is priced for the best plan. Where it is limited, a plan that leaves more to do
    would cost more than those prices say, so the best plan's saving is a lower estimate.
    """
    return aim_of(summary["objective"]).is_long_run_cost and summary["budget_after"] != "unlimited"


def savings_paragraph(summary: RunSummary) -> str:
    sentences = [_against_no_works(summary)]
    compared_baselines = [
        m for at, m in enumerate(margins(summary)) if at < 2 or m.rule in _OWN_METHODS
    ]
    if compared_baselines:
        sentences.append(tr(MODEL_ESTIMATES))
    sentences += [against_rule(margin, summary) for margin in compared_baselines]
    sentences += unclaimed(summary)
    if summary.get("length_treated"):
        sentences.append(tr("The rules of thumb only renew."))
    if owed := summary["finance"]["annuities_after_programme"]:
        money = words.money(owed, summary["currency"])
        sentences.append(tr("Loans leave {money} to repay after the programme.", money=money))
    return " ".join(sentences)


def _against_no_works(summary: RunSummary) -> str:
    net = summary["expected_cost"] - summary["deferral_cost"]
    money = words.money(abs(net), summary["currency"])
    year = summary["start_year"] + summary["years"]
    if net > 0:
        return tr(
            "In the long run the plan costs {money} more than doing no works until {year}.",
            money=money,
            year=year,
        )
    return tr(
        "In the long run the plan costs {money} less than doing no works until {year}.",
        money=words.at_least(money) if saving_is_a_floor(summary) else money,
        year=year,
    )


def against_rule(margin: Margin, summary: RunSummary) -> str:
    named = {
        "rule": words.quoted_baseline(margin.rule),
        "costs_more_or_less": words.difference(
            -margin.saving, -margin.failures_avoided, summary, or_more=saving_is_a_floor(summary)
        ),
    }
    if margin.spend >= _ABOUT_ALL * summary["spend"]:
        return tr("Against {rule} at the same spend, it {costs_more_or_less}.", **named)
    return tr(
        "Against {rule} given the same money, of which it can use {money}, it "
        "{costs_more_or_less}.",
        money=words.money(margin.spend, summary["currency"]),
        **named,
    )


def unclaimed(summary: RunSummary) -> Iterator[str]:
    """A sentence on the rules of thumb that have no plan at equal spend, if there are any."""
    if left_out := [words.quoted_baseline(name) for name in rules_not_compared(summary)]:
        yield tr(
            "No saving is claimed against {rules}: with the same money, no such "
            "plan was found that meets the rules.",
            rules=listed(left_out),
        )


def baseline_table(summary: RunSummary, *, at_equal_spend: bool) -> pd.DataFrame:
    """The plan and each baseline, with its `name`, and its `excess` of long-run cost."""
    rows: dict[str, PlanTotals] = {tr("This plan"): summary}
    for name, figures in summary["baselines"].items():
        if own := figures.get("at_equal_spend") if at_equal_spend else figures:
            idle = tr("Only what the rules require") if own["spend"] else words.idle(summary)
            rows[idle if name == "do_nothing" else words.baseline(name)] = own
    table = pd.DataFrame(list(rows.values())).assign(name=list(rows))
    return table.assign(excess=(table["expected_cost"] - summary["expected_cost"])[1:])


def spending_all(summary: RunSummary) -> Iterator[str]:
    """A sentence for each rule of thumb that does best to leave part of the budget unspent."""
    for name, figures in summary["baselines"].items():
        whole = figures.get("spending_all", figures)
        if (excess := whole["expected_cost"] - figures["expected_cost"]) > 0:
            yield tr(
                "Given the whole budget, {rule} does best to spend no more than this plan. "
                "Spending {money} on it would add {excess} to its long-run cost.",
                rule=words.quoted_baseline(name),
                money=words.money(whole["spend"], summary["currency"]),
                excess=words.money(excess, summary["currency"]),
            )

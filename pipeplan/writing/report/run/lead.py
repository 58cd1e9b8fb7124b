"""A plan's answer, in a few sentences and figures."""

from collections.abc import Mapping
from typing import Any

from pipeplan.analysis.plan.facts import CaseFacts
from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.report import words
from pipeplan.writing.report.backtest import backtest_verdict
from pipeplan.writing.report.blocks import Figure, Lead

Summary = Mapping[str, Any]
_UNSPENT = "Part of the budget is unspent"
_USUAL = {
    "oldest_first": "the oldest first",
    "most_past_failures": "the most-failed first",
}


def run_lead(run: RunData) -> Lead:
    summary, facts = run.summary, run.facts
    period = words.period(summary["start_year"], summary["years"])
    if not summary["pipes_renewed"]:
        return _empty_lead(summary, period, facts)
    spend = words.money(summary["spend"], summary["currency"])
    avoided = summary["deferral_failures"] - summary["expected_failures"]
    length = words.distance(summary["length_renewed"])
    form = ",.1f" if abs(avoided) < 10 else ",.0f"
    works = (
        f"Over {period}, the plan renews {words.count(summary['pipes_renewed'], 'pipe')} at "
        f"{words.count(summary['worksites'], 'worksite')}, chosen for "
        f"{words.AIMS[summary['objective']]}. Expect "
        f"{summary['expected_failures']:{form}} failures in that time, instead of "
        f"{summary['deferral_failures']:{form}} with nothing renewed."
    )
    if unspent := [note for note in summary["notes"] if note.startswith(_UNSPENT)]:
        works += f" {unspent[0]}"
    effect = "avoid" if avoided >= 0 else "expect"
    return Lead(
        f"Renew {length} for {spend}, and {effect} about {words.expected(abs(avoided))} "
        f"{'more ' * (avoided < 0)}failures",
        [works, _savings(summary)],
        _confidence(summary, facts),
        _figures(summary, run.years["budget"].sum(), avoided),
        _warnings(summary),
    )


def _empty_lead(summary: Summary, period: str, facts: CaseFacts) -> Lead:
    failures = summary["simulation"]["failures"]
    text = (
        f"No renewal both fits the budget and rules and serves the aim of "
        f"{words.AIMS[summary['objective']]}. "
        if summary["status"] == "optimal"
        else "The search found no renewal to make before it stopped. "
    ) + (
        f"Expect {words.expected(summary['expected_failures'])} failures: between "
        f"{failures['low']:,.0f} and {failures['high']:,.0f} in nine futures out of ten. "
    )
    sure = f"That range covers chance alone, not error in the model. {backtest_verdict(facts)}"
    return Lead(f"The plan renews nothing in {period}", [text], sure, (), _warnings(summary))


def _savings(summary: Summary) -> str:
    currency, baselines = summary["currency"], summary["baselines"]
    net = summary["expected_cost"] - summary["deferral_cost"]
    sentences = [
        f"In the long run the plan costs {words.money(abs(net), currency)} "
        f"{'more' if net > 0 else 'less'} than renewing nothing."
    ]
    for name, label in _USUAL.items():
        if rule := baselines.get(name):
            cost = summary["expected_cost"] - rule["expected_cost"]
            failures = summary["expected_failures"] - rule["expected_failures"]
            difference = words.difference(cost, failures, summary)
            sentences.append(f"Against renewing {label}, it {difference}.")
    if owed := summary["finance"]["annuities_after_programme"]:
        sentences.append(f"Loans leave {words.money(owed, currency)} to repay after the programme.")
    return " ".join(sentences)


def _confidence(summary: Summary, facts: CaseFacts) -> str:
    avoided = summary["simulation"]["failures_avoided"]
    return (
        f"In nine simulated futures out of ten, the plan avoids between "
        f"{avoided['low']:,.0f} and {avoided['high']:,.0f} failures. That covers chance alone: "
        f"error in the model or the prices would widen it. {backtest_verdict(facts)}"
    )


def _figures(summary: Summary, budget: float, avoided: float) -> list[Figure]:
    currency, spread = summary["currency"], summary["simulation"]["failures_avoided"]
    rate = summary["length_renewed"] / summary["length"] / summary["years"]
    baselines = summary["baselines"]
    usual = {label: baselines[n]["expected_cost"] for n, label in _USUAL.items() if n in baselines}
    rival, cost = min(
        usual.items(), key=lambda rule: rule[1], default=("nothing", summary["deferral_cost"])
    )
    saving = cost - summary["expected_cost"]
    return [
        Figure(
            words.amount(summary["spend"]),
            f"{currency} on works".lstrip(),
            f"from a budget of {words.amount(budget)}",
        ),
        Figure(
            words.distance(summary["length_renewed"]),
            "renewed",
            f"{rate:.2%} of the network a year",
        ),
        Figure(
            words.expected(avoided),
            "failures avoided",
            f"{spread['low']:,.0f} to {spread['high']:,.0f}, nine times in ten",
        ),
        Figure(
            words.amount(abs(saving)),
            f"{currency} {'saved' if saving >= 0 else 'dearer'} in the long run".lstrip(),
            f"against renewing {rival}",
        ),
    ]


def _warnings(summary: Summary) -> list[str]:
    warnings = []
    if summary["status"] != "optimal":
        warnings.append(
            "The search stopped early, so a better plan may exist. This one meets the budget and "
            f"the rules, and its benefit is within {summary['gap']:.1%} of the best possible."
        )
    if chance := summary["simulation"]["overrun_chance"]:
        reserve = words.money(summary["simulation"]["reserve"], summary["currency"])
        warnings.append(
            f"Repairs overrun the budget at least once in {chance:.1%} of simulated futures. "
            f"A reserve of {reserve} is enough in 95% of futures."
        )
    return warnings

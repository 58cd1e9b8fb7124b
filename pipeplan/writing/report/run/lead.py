"""A plan's answer, in a few sentences and figures."""

from pipeplan.analysis.plan.margins import margins
from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.headline import Summary, findings, headline
from pipeplan.writing.report import words
from pipeplan.writing.report.backtest import backtest_verdict
from pipeplan.writing.report.blocks import Figure, Lead
from pipeplan.writing.text.sureness import replay_sentence


def run_lead(run: RunData) -> Lead:
    figures = _figures(run) if len(run.programme) else []
    return Lead(headline(run), findings(run), _confidence(run), figures, _warnings(run.summary))


def _confidence(run: RunData) -> str:
    simulation = run.summary["simulation"]
    spread = simulation["failures_avoided" if len(run.programme) else "failures"]
    low, high = f"{spread['low']:,.0f}", f"{spread['high']:,.0f}"
    told = (
        f"In nine simulated futures out of ten, the plan avoids between {low} and {high} failures."
        if len(run.programme)
        else f"Nine simulated futures out of ten have between {low} and {high} failures."
    )
    tests = f"{backtest_verdict(run.facts)} {replay_sentence(run.summary)}"
    return f"{told} {simulation['leaves_out']} {tests}"


def _figures(run: RunData) -> list[Figure]:
    summary, currency = run.summary, run.facts.currency
    spread = summary["simulation"]["failures_avoided"]
    return [
        Figure(
            words.amount(summary["spend"]),
            f"{currency} on works".lstrip(),
            f"from a budget of {words.amount(run.years['budget'].sum())}",
        ),
        Figure(
            words.distance(summary["length_renewed"]),
            "renewed",
            f"{run.years['renewal_rate'].mean():.2%} of the network a year",
        ),
        Figure(
            words.expected(summary["deferral_failures"] - summary["expected_failures"]),
            "fewer failures than with no works",
            f"{spread['low']:,.0f} to {spread['high']:,.0f}, nine times in ten",
        ),
        _saving(summary),
    ]


def _saving(summary: Summary) -> Figure:
    saving = summary["deferral_cost"] - summary["expected_cost"]
    against = f"against no works until {summary['start_year'] + summary['years']}"
    if closest := next(iter(margins(summary)), None):
        saving = closest.saving
        against = f"against “{words.RULES[closest.rule].lower()}” with the same money"
    label = "saved in the long run" if saving >= 0 else "dearer in the long run"
    return Figure(words.amount(abs(saving)), f"{summary['currency']} {label}".lstrip(), against)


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

"""A plan's answer, in a few sentences and figures."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.language import tr, tr_in
from pipeplan.writing.report.backtest import backtest_verdict
from pipeplan.writing.report.blocks import HeadlineFigure, Lead
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.baselines import saving_is_a_floor
from pipeplan.writing.sentences.findings import findings
from pipeplan.writing.sentences.headline import headline
from pipeplan.writing.sentences.past_years import replay_sentence


def run_lead(run: RunData) -> Lead:
    figures = _figures(run) if len(run.programme) else []
    return Lead(headline(run), findings(run), _confidence(run), figures, _warnings(run.summary))


def _confidence(run: RunData) -> str:
    simulation = run.summary["simulation"]
    spread = simulation["failures_avoided" if len(run.programme) else "failures"]
    bounds = {"low": spread["low"], "high": spread["high"]}
    told = (
        tr(
            "In nine simulated futures out of ten, the plan avoids between {low:,.0f} and "
            "{high:,.0f} failures.",
            **bounds,
        )
        if len(run.programme)
        else tr(
            "Nine simulated futures out of ten have between {low:,.0f} and {high:,.0f} failures.",
            **bounds,
        )
    )
    tests = f"{backtest_verdict(run.facts)} {replay_sentence(run.summary)}"
    return f"{told} {simulation['leaves_out']} {tests}"


def _figures(run: RunData) -> list[HeadlineFigure]:
    summary, currency = run.summary, run.facts.currency
    spread = summary["simulation"]["failures_avoided"]
    return [
        HeadlineFigure(
            words.amount(summary["spend"]),
            tr("{currency} on works", currency=currency).lstrip(),
            _funds(run),
        ),
        HeadlineFigure(
            words.distance(summary["length_renewed"]),
            tr_in("after a length", "renewed"),
            tr("{rate:.2%} of the network a year", rate=run.years["renewal_rate"].mean()),
        ),
        HeadlineFigure(
            words.expected(summary["deferral_failures"] - summary["expected_failures"]),
            tr("fewer failures than with no works"),
            tr(
                "{low:,.0f} to {high:,.0f}, nine times in ten",
                low=spread["low"],
                high=spread["high"],
            ),
        ),
        _against_no_works(summary),
    ]


def _funds(run: RunData) -> str:
    budget = words.amount(run.years["budget"].sum())
    if "own_budget_spend" in run.years and (apart := run.years["own_budget_spend"].sum()):
        return tr(
            "from a budget of {budget}, with {apart} from separate budgets",
            budget=budget,
            apart=words.amount(apart),
        )
    return tr("from a budget of {budget}", budget=budget)


def _against_no_works(summary: RunSummary) -> HeadlineFigure:
    saving = summary["deferral_cost"] - summary["expected_cost"]
    against = tr("against no works until {year}", year=summary["start_year"] + summary["years"])
    if saving < 0:
        label = tr("{currency} dearer in the long run", currency=summary["currency"])
    elif saving_is_a_floor(summary):
        label = tr("{currency} or more saved in the long run", currency=summary["currency"])
    else:
        label = tr("{currency} saved in the long run", currency=summary["currency"])
    return HeadlineFigure(words.amount(abs(saving)), label.lstrip(), against)


def _warnings(summary: RunSummary) -> list[str]:
    warnings = []
    if summary["status"] != "optimal":
        warnings.append(
            tr(
                "The search stopped early, so a better plan may exist. This one meets the budget "
                "and the rules, and its benefit is within {gap:.1%} of the best possible.",
                gap=summary["gap"],
            )
        )
    if chance := summary["simulation"]["overrun_chance"]:
        reserve = words.money(summary["simulation"]["reserve"] or 0, summary["currency"])
        warnings.append(
            tr(
                "Repairs overrun the budget at least once in {chance:.1%} of simulated futures. A "
                "reserve of {reserve} is enough in 95% of futures.",
                chance=chance,
                reserve=reserve,
            )
        )
    return warnings

"""Why a plan leaves much of its money unspent, and what would change that."""

from collections.abc import Iterator

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.analysis.plan.summary_types import RunSummary, UnspentMoney
from pipeplan.analysis.plan.unspent import BUDGET
from pipeplan.language import listed, tr
from pipeplan.writing.sentences import names, words
from pipeplan.writing.sentences.need import need_sentence

_LITTLE = 0.5  # of the money for works


def little_is_renewed(summary: RunSummary) -> bool:
    return summary["unspent"] is not None and summary["unspent"]["share_spent"] < _LITTLE


def little_pays(run: RunData) -> bool:
    """Whether most of the money is left for want of works that pay, even if planned each year."""
    summary, unspent = run.summary, run.summary["unspent"]
    if not (unspent and little_is_renewed(summary)) or unspent["reason"] != "prices":
        return False
    if "capacity" in summary and summary["capacity"]["pipes_required"]:
        return False
    replanned = summary["replanned_spend"]
    replanned -= run.years["own_budget_spend"].sum() if "actions" in summary else 0
    factor = summary["break_even_factor"]
    return replanned <= _LITTLE * unspent["funds"] and (factor is None or factor > 1)


def reason_in_a_headline(run: RunData) -> str:
    """A clause, or nothing where most of the money is spent or nothing is left to do."""
    unspent = run.summary["unspent"]
    if not (unspent and little_is_renewed(run.summary)):
        return ""
    if unspent["reason"] == "budget" and not unspent["funds"]:
        return tr("the budget leaves no money for works")
    if unspent["reason"] == "budget":
        return tr("the jobs worth doing are too large for a year's budget")
    if unspent["reason"] == "rules":
        return tr("works are held back by {rules}", rules=_in_words(unspent["rules"]))
    if not little_pays(run):
        return ""
    if len(run.programme):
        return tr("little renewal pays at these prices")
    return tr("no renewal pays at these prices")


def unspent_paragraphs(run: RunData) -> list[str]:
    """The greatest reason first."""
    if not (unspent := run.summary["unspent"]):
        return []
    held_back = [" ".join(_held_back(unspent, run.facts.currency))] if unspent["rules"] else []
    if little_pays(run):
        return [_prices(run), *held_back, need_sentence(run.summary)]
    if unspent["reason"] == "prices":
        later = tr(
            "Part of the budget is unspent: at these prices, little else pays to be fixed today. "
            "Further failures will single out more pipes, so plan again each year."
        )
        return [later, *held_back]
    return held_back or [
        tr(
            "Part of the budget is unspent: no other works serve the aim of {aim}.",
            aim=words.aim(run.summary["objective"]),
        )
    ]


def _in_words(rules: list[str]) -> str:
    return listed([names.rule(key) for key in rules])


def _held_back(unspent: UnspentMoney, currency: str) -> Iterator[str]:
    if rules := [key for key in unspent["rules"] if key != BUDGET]:
        yield tr(
            "Works worth doing are held back by {rules}. To let them in, ease {keys}.",
            rules=_in_words(unspent["rules"]),
            keys=listed(rules),
        )
    else:
        yield tr("Works worth doing are left out because they do not fit in a year's budget.")
    if BUDGET not in unspent["rules"]:
        yield tr(
            "Without that limit, the plan would spend about {money} more.",
            money=words.money(unspent["held_back"], currency),
        )
        return
    if (smallest := unspent["smallest_job"] or 0) > unspent["most_left"]:
        yield tr(
            "The smallest such job costs {money}, and no year has more than {left} left.",
            money=words.money(smallest, currency),
            left=words.money(unspent["most_left"], currency),
        )
    yield (
        tr("Let unspent money be saved up (budget.carry_over), or raise the yearly budget.")
        if unspent["carry_over_helps"]
        else tr("Raise the yearly budget (budget.annual), or borrow (finance.loan).")
    )


def _prices(run: RunData) -> str:
    currency = run.facts.currency
    needed, factor = run.summary["break_even_failure_cost"], run.summary["break_even_factor"]
    today = words.money(
        needed / factor if needed and factor else run.facts.pipes["failure_cost"].mean(), currency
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

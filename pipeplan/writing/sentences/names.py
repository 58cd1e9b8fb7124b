"""Plain words for the codes of the result files and the keys of the case file."""

import re

from pipeplan.language import marked, tr, tr_in
from pipeplan.reading.programme.listing import RENEW
from pipeplan.writing.sentences import words

_MODELS = {
    "blend": marked("Age, past failures and nearby failures"),
    "leyp": marked("Age and past failures (LEYP)"),
    "nhpp": marked("Age (Poisson)"),
    "weibull": marked("Time since the last failure (Weibull)"),
    "shamir_howard": marked("Steady growth (Shamir and Howard)"),
    "general": marked("Another network's model"),
    "published": marked("Published rates"),
}
_MODELS_IN_FULL = {
    "blend": marked(
        "Two forecasts combined: in one, risk grows with a pipe's age and with each of its "
        "failures; the other learns from recent and nearby failures"
    ),
    "leyp": marked("Risk grows with a pipe's age and with each of its failures (the LEYP model)"),
    "nhpp": marked("Risk grows with a pipe's age (a Poisson model)"),
    "weibull": marked("Risk depends on the time since a pipe last failed (a Weibull model)"),
    "shamir_howard": marked("Risk grows by a steady share each year (Shamir and Howard's model)"),
    "general": marked("Another network's model, corrected by whatever records there are here"),
    "published": marked(
        "Published rates by material and diameter (Barfuss 2023), corrected by whatever records "
        "there are here"
    ),
    "given": marked("Parameters given in the case, not fitted here"),
}
_STRATEGIES = {
    "status_quo": marked("Status quo"),
    "fixed_lifetime": marked("Fixed lifetime"),
    "fixed_rate": marked("Fixed rate"),
    "fixed_budget": marked("Fixed budget"),
    "shorter_lives": marked("Shorter lives"),
    "longer_lives": marked("Longer lives"),
    "riskiest_first": marked("Riskiest first"),
    "after_programme": marked("After the programme"),
}
_RULES = {
    "one_opening": marked("one visit to each worksite"),
    "budget.annual": marked("the yearly budget"),
    "budget.max_change": marked("the limit on changes in spend from year to year"),
    "finance.loan.debt_ceiling": marked("the ceiling on debt"),
    "finance.water_price.max_rise": marked("the limit on rises in the price of water"),
    "works.min_length": marked("the least length to renew"),
    "works.max_length": marked("the limit on the length renewed"),
    "works.min_rate": marked("the least renewal rate"),
    "works.max_rate": marked("the limit on the renewal rate"),
    "works.max_failures": marked("the ceiling on failures"),
    "works.share": marked("shares of the spend"),
    "works.limit": marked("the limits on the works"),
    "works.deadline": marked("deadlines"),
    "works.force": marked("works that must be done"),
    "works.exclude": marked("pipes that must be left alone"),
    "works.roadworks": marked("no digging after roadworks"),
    "worksites.min_job": marked("the least length of a job"),
    "worksites.street_moratorium": marked("the moratorium on digging a street again"),
    "actions.budget": marked("the budgets set aside for actions"),
    "capacity.minimum_pressure": marked("the least pressure"),
    "replan.edits": marked("the planner's edits"),
    "replan.committed_until": marked("works already committed"),
    "replan.stability": marked("the published dates"),
    "replan.previous": marked("works done since the last plan"),
}


def model(kind: str) -> str:
    """By what the failure model goes on."""
    return tr(_MODELS[kind]) if kind in _MODELS else kind


def model_in_full(kind: str) -> str:
    return tr(_MODELS_IN_FULL[kind]) if kind in _MODELS_IN_FULL else kind


def strategy(name: str) -> str:
    """One that the case defines keeps its name."""
    return tr(_STRATEGIES[name]) if name in _STRATEGIES else name


def rule(key: str) -> str:
    """The kind of a rule such as `works.force[2]`."""
    kind = re.sub(r"\[.*\]", "", key)
    return tr(_RULES[kind]) if kind in _RULES else key


def action(name: str) -> str:
    return tr_in("action", "Renew") if name == RENEW else words.label(name)


def change(code: str) -> str:
    """What became of a pipe between two plans."""
    return {
        "added": tr_in("pipe", "added"),
        "done": tr_in("pipe", "done"),
        "dropped": tr_in("pipe", "dropped"),
        "earlier": tr_in("pipe", "earlier"),
        "later": tr_in("pipe", "later"),
        "same": tr_in("pipe", "same"),
        "slipped": tr_in("pipe", "slipped"),
    }[code]

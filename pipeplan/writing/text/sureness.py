"""How far a plan can be relied on: its replay, and its firm and marginal works."""

import pandas as pd

from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.language import marked, tr
from pipeplan.writing.sentences.past_years import replay_sentence
from pipeplan.writing.text.layout import table_lines, wrapped

_FIRMNESS = {"firm": marked("Firm"), "marginal": marked("Marginal")}


def replay_lines(summary: RunSummary) -> list[str]:
    return wrapped(replay_sentence(summary)) if summary["quick_replay"] else []


def firmness_lines(summary: RunSummary) -> list[str]:
    if not (table := firmness_table(summary))["pipes"].any():
        return []
    layout = {
        "name": (tr("Works"), ""),
        "pipes": (tr("Pipes"), ","),
        "length": (tr("Length, m"), ",.0f"),
        "spend": (tr("Spend"), ",.0f"),
        "failures_avoided": (tr("Failures avoided"), ",.1f"),
    }
    return [*table_lines(table, layout), *wrapped(firmness_sentence(summary))]


def firmness_table(summary: RunSummary) -> pd.DataFrame:
    """The totals of the firm works, then of the marginal ones, each with its `name`."""
    firm, marginal = summary["firmness"]["firm"], summary["firmness"]["marginal"]
    return pd.DataFrame(
        [{"name": tr(_FIRMNESS["firm"]), **firm}, {"name": tr(_FIRMNESS["marginal"]), **marginal}]
    )


def firmness_names(firmness: pd.Series, summary: RunSummary) -> pd.Series:
    is_firm = firmness >= summary["firmness"]["firm_from"]
    return is_firm.map({True: tr(_FIRMNESS["firm"]), False: tr(_FIRMNESS["marginal"])})


def firmness_sentence(summary: RunSummary) -> str:
    figures = summary["firmness"]
    return tr(
        "Firm works stay in the plan, in some year, in at least {share:.0%} of {versions} "
        "versions with other plausible forecasts, and prices up to {variation:.0%} higher or "
        "lower. Marginal works could well give way to others, or wait.",
        share=figures["firm_from"],
        versions=figures["versions"],
        variation=figures["price_variation"],
    )

"""A plan's firm and marginal works."""

import pandas as pd

from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.language import marked, tr

_FIRMNESS = {"firm": marked("Firm"), "marginal": marked("Marginal")}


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

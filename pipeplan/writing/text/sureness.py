"""How far a plan can be relied on: its replay, and its firm and marginal works."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.writing.report import words
from pipeplan.writing.text.layout import columns, wrapped

Summary = Mapping[str, Any]
FIRMNESS = {"firm": "Firm", "marginal": "Marginal"}
_VERDICTS = {
    "borne_out": "That bears the claims out.",
    "overstated": "Expect this plan too to avoid fewer failures than it claims.",
    "understated": "This plan too may avoid more failures than it claims.",
    "too_short": "That is too few failures to tell whether the claims hold.",
}
_SHOWN = {
    "Works": "{name}",
    "Pipes": "{pipes:,}",
    "Length, m": "{length:,.0f}",
    "Spend": "{spend:,.0f}",
    "Failures avoided": "{failures_avoided:,.1f}",
}


def replay_lines(summary: Summary) -> list[str]:
    return wrapped(replay_sentence(summary)) if summary["quick_replay"] else []


def replay_sentence(summary: Summary) -> str:
    if (replay := summary["quick_replay"]) is None:
        return (
            "The claims were not replayed on past years. With some years of logged failures, "
            "pipeplan replay does that."
        )
    starts, ratio = words.listed([*map(str, replay["starts"])]), replay["observed_over_claimed"]
    return (
        f"In a quick replay from {starts}, this budget, spent on the pipes then ranked riskiest, "
        f"claimed {words.expected(replay['claimed'])} failures, and {replay['observed']:,} really "
        f"came ({ratio['value']:.0%}, within a range of {ratio['low']:.0%} to {ratio['high']:.0%}"
        f"); spent on the most failed first, it met {replay['observed_most_past_failures']:,}. "
        f"{_VERDICTS[replay['verdict']]} The command pipeplan replay makes the full test."
    )


def firmness_lines(summary: Summary) -> list[str]:
    if not (table := firmness_table(summary))["pipes"].any():
        return []
    rows = ([cell.format_map(row) for cell in _SHOWN.values()] for row in table.to_dict("records"))
    return [*columns(list(_SHOWN), rows), *wrapped(firmness_sentence(summary))]


def firmness_table(summary: Summary) -> pd.DataFrame:
    """The totals of the firm works, then of the marginal ones, each with its `name`."""
    return pd.DataFrame(
        {"name": name, **summary["firmness"][key]} for key, name in FIRMNESS.items()
    )


def firmness_names(firmness: pd.Series, summary: Summary) -> pd.Series:
    is_firm = firmness >= summary["firmness"]["firm_from"]
    return is_firm.map({True: FIRMNESS["firm"], False: FIRMNESS["marginal"]})


def firmness_sentence(summary: Summary) -> str:
    figures = summary["firmness"]
    return (
        f"Firm works stay in the plan, in some year, in at least {figures['firm_from']:.0%} of "
        f"{figures['versions']} versions with other plausible forecasts, and prices up to "
        f"{figures['price_variation']:.0%} higher or lower. Marginal works could well give way to "
        "others, or wait."
    )

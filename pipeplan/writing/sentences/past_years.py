"""What the test on past years says of a plan's forecast, and of its lead over a rule of thumb."""

import pandas as pd

from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.language import listed, marked, tr, tr_n
from pipeplan.writing.sentences import words

_FORECAST = {
    "borne_out": marked("The difference from the forecast is within chance."),
    "overstated": marked("Expect this plan too to avoid fewer failures than it claims."),
    "understated": marked("This plan too may avoid more failures than it claims."),
    "too_short": marked("That is too few failures to tell whether the claims hold."),
}
_RULE = {
    "ahead": marked("Choosing by {rule} with the same money did worse ({observed:,})."),
    "level": marked("Choosing by {rule} with the same money did as well ({observed:,})."),
    "behind": marked("Choosing by {rule} with the same money did better ({observed:,})."),
    "too_short": marked(
        "The pipes chosen by {rule} with the same money had {observed:,}: the history is too "
        "short to tell which choice is better."
    ),
}
_IN_A_HEADLINE = {
    "ahead": marked("Tested on past years, this method did better than {rule}"),
    "level": marked("Tested on past years, {rule} did as well"),
    "behind": marked("Tested on past years, {rule} did better"),
    "too_short": marked("The history is too short to tell whether it beats a rule of thumb"),
    "not_tested": marked("Whether it beats a rule of thumb was not tested on past years"),
}


def lead_in_a_headline(verdict: str, rule: str | None) -> str:
    """With no full stop."""
    return tr(_IN_A_HEADLINE[verdict], rule=rule and words.quoted_baseline(rule))


def replay_sentence(summary: RunSummary) -> str:
    """Of a run's quick replay."""
    if (replay := summary["quick_replay"]) is None:
        return tr(
            "The claims were not replayed on past years. With some years of logged failures, "
            "pipeplan replay does that."
        )
    figures = tr_n(
        "We tested the method on past years, from {starts}, by spending this budget on the pipes "
        "then ranked riskiest. They went on to fail {n:,} time, where {claimed} failures were "
        "forecast ({value:.0%}, within a range of {low:.0%} to {high:.0%}).",
        "We tested the method on past years, from {starts}, by spending this budget on the pipes "
        "then ranked riskiest. They went on to fail {n:,} times, where {claimed} failures were "
        "forecast ({value:.0%}, within a range of {low:.0%} to {high:.0%}).",
        replay["observed"],
        starts=listed([*map(str, replay["starts"])]),
        claimed=words.expected(replay["claimed"]),
        **replay["observed_over_claimed"],
    )
    baseline = replay["toughest_rule"]
    against = tr(
        _RULE[baseline["lead_verdict"]],
        rule=words.quoted_baseline(baseline["rule"]),
        observed=baseline["observed"],
    )
    further = tr("The command pipeplan replay makes the full test.")
    return " ".join([figures, tr(_FORECAST[replay["verdict"]]), against, further])


def pooled_by_failures(own: pd.DataFrame) -> pd.DataFrame:
    """One model's rows of backtest_by_failures.csv, summed over the cut-offs. Each class that held
    a pipe is named in `past_failures`.
    """
    sums = {name: (name, "sum") for name in ("pipes", "predicted", "observed")}
    pooled = own.groupby("past_failures_from").agg(most=("past_failures_to", "first"), **sums)
    pooled["past_failures"] = list(map(_class_name, pooled.index, pooled["most"]))
    return pooled[pooled["pipes"] > 0].reset_index()


def _class_name(least: int, most: int) -> str:
    if pd.isna(most):
        return tr("{count} or more", count=least)
    return str(least) if least == most else f"{least}-{most}"

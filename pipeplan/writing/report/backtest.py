"""How the failure forecast would have done in the past."""

import pandas as pd

from pipeplan.analysis.plan.facts import CaseFacts
from pipeplan.writing.report import words
from pipeplan.writing.report.blocks import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Chart,
    Charts,
    Column,
    Section,
    Series,
    Table,
    Text,
)

_RANKINGS = {
    "auto": ("The forecast", BLUE),
    "past_failures": ("Most past failures per km", ORANGE),
    "age": ("Oldest first", GREY),
}
_SCORES = {
    "period": Column("Years scored"),
    "name": Column("Model or rule"),
    "predicted": Column("Forecast", ",.0f"),
    "observed": Column("Happened", ",.0f"),
    "caught_1": Column("On the top 1%", ".0%"),
    "caught_5": Column("On the top 5%", ".0%"),
    "caught_10": Column("On the top 10%", ".0%"),
}


def backtest_verdict(facts: CaseFacts) -> str:
    """The latest backtest in a sentence."""
    own = facts.backtest[facts.backtest["model"] == "auto"]
    if own.empty:
        return "The failure forecast was not tested against past years."
    last = own.iloc[-1]
    return (
        f"Tested on {words.period(last['cutoff'], last['years'])} with earlier records alone, the "
        f"forecast gave {last['predicted']:,.0f} failures where {last['observed']:,.0f} happened, "
        f"and {last['caught_10']:.0%} of them struck the tenth of the network it ranked riskiest."
    )


def backtest_section(facts: CaseFacts) -> Section:
    scores, verdict = facts.backtest, backtest_verdict(facts)
    if not (scores["model"] == "auto").any():
        why = (
            "A plan comes with a backtest when its model is chosen automatically, from enough "
            "years of failures. For a model named in the case, pipeplan forecast makes one."
        )
        return Section("backtest", "Backtest", [Text(f"{verdict} {why}")])
    scores = scores.assign(
        period=list(map(words.period, scores["cutoff"], scores["years"])),
        name=[_RANKINGS.get(model, (model,))[0] for model in scores["model"]],
    )
    taken = [f"“{kind}”" for kind in scores["chosen"][scores["model"] == "auto"].unique()]
    method = (
        "Each test hides the later records, then chooses and fits a model afresh. The tests chose "
        f"{words.listed(taken)}; with all the records, the choice is “{facts.model_kind}”."
    )
    table = Table.of(scores, _SCORES, "Every model's scores", folded=True)
    return Section("backtest", "Backtest", [Text(verdict), _charts(scores), Text(method), table])


def _charts(scores: pd.DataFrame) -> Charts:
    rows = {model: scores[scores["model"] == model] for model in _RANKINGS}
    caught = [
        Series(name, rows[model]["period"], rows[model]["caught_10"], "bar", colour)
        for model, (name, colour) in _RANKINGS.items()
    ]
    own = rows["auto"]
    totals = [
        Series("Forecast", own["period"], own["predicted"], "bar", BLUE),
        Series("Happened", own["period"], own["observed"], "bar", INK),
    ]
    share = "Share of failures on the 10% of length ranked first; chance gives 10%"
    return Charts(
        [
            Chart("Did it find the right pipes?", share, caught, ".0%", "grouped"),
            Chart("Did it get the number right?", "Failures", totals, kind="grouped"),
        ]
    )
